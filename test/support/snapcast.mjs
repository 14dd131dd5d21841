import { once } from 'node:events';
import { readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { firstChannelOf } from './audio.mjs';
import { needs } from './programs.mjs';
import { freePort, scratchFolder } from './scratch.mjs';
import { isListening, runProgram } from './servers.mjs';
import { until } from './wait.mjs';

export const ROOM_RATE = 48000;

/** Debian's snapserver with a TCP source on `port`, and one snapclient that plays into a file. */
export class Snapcast {
  static async start(context) {
    needs(context, 'snapserver', 'snapclient');
    const [folder, port, roomPort] = [scratchFolder(), await freePort(), await freePort()];
    const snapcast = Object.assign(new Snapcast(), { folder, port, roomPort, file: join(folder, 'room.raw') });
    const settings = [
      `[server]\ndatadir = ${folder}\n[http]\nenabled = false\n[tcp]\nenabled = false`,
      `[stream]\nbind_to_address = 127.0.0.1\nport = ${roomPort}\nsource = tcp://127.0.0.1:${port}?name=Radio`,
    ];
    writeFileSync(join(folder, 'snapserver.conf'), `${settings.join('\n')}\n`);
    await snapcast.run();
    return snapcast;
  }

  async run() {
    // The server would announce itself to the network through the system's bus.
    const env = { ...process.env, DBUS_SYSTEM_BUS_ADDRESS: `unix:path=${this.folder}/none` };
    this.server = runProgram('snapserver', ['-c', join(this.folder, 'snapserver.conf')], { env, detached: true });
    await until(
      () => isListening(this.roomPort),
      () => `snapserver: ${this.server.output}`,
    );
    const room = ['-h', '127.0.0.1', '-p', this.roomPort, '--hostID', 'room', '--mixer', 'none'];
    this.client = runProgram('snapclient', [...room, '--player', `file:filename=${this.file}`], { detached: true });
  }

  /** The client goes first, because version 0.26 sometimes crashes when it loses its server. */
  async kill() {
    for (const child of [this.client, this.server]) if (child.kill('SIGKILL')) await once(child, 'exit');
  }

  /** How many samples the room has played. */
  get played() {
    return (statSync(this.file, { throwIfNoEntry: false })?.size ?? 0) >> 2;
  }

  /** The first channel of what the room has played, from that sample on. */
  samples(from) {
    const bytes = this.played > 0 ? readFileSync(this.file).subarray(4 * Math.max(0, from)) : Buffer.alloc(0);
    return firstChannelOf(bytes);
  }

  /** The last tenth of a second. */
  get newest() {
    return this.samples(this.played - ROOM_RATE / 10);
  }
}
