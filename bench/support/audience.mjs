import { connect } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { Icecast } from '../../test/support/icecast.mjs';
import { afterTest } from '../../test/support/scratch.mjs';
import { until } from '../../test/support/wait.mjs';

/** Of MP3 at 128 kbit/s. */
export const BYTES_A_SECOND = 16_000;
const RETRY_MS = 25;
/** Icecast's backlog is five connections, and the system drops any more. */
const JOIN_EVERY_MS = 2;
const scrap = Buffer.alloc(256 * 1024);

/** Icecast with the limits of Debian's sample, but for room for everyone. */
export const startIcecast = () =>
  Icecast.start(undefined, { limits: '<sources>200</sources><clients>10000</clients><queue-size>524288</queue-size>' });

/** Listeners that only count their bytes, so that thousands are cheap. */
export class Audience {
  #listeners = [];

  /** Resolves when each of the mounts has given its listener audio. A mount may be named many times. */
  static async of(port, mounts) {
    const audience = new Audience();
    afterTest(() => audience.#listeners.forEach(({ socket }) => socket.destroy()));
    await audience.#join(port, mounts[0]);
    const joins = [];
    for (const mount of mounts.slice(1)) {
      joins.push(audience.#join(port, mount));
      await sleep(JOIN_EVERY_MS);
    }
    await Promise.all(joins);
    return audience;
  }

  /** Gives the seconds of audio that each listener got during `work`, less the seconds that it took. */
  async surplusDuring(work) {
    const [before, start] = [this.#listeners.map(({ bytes }) => bytes), performance.now()];
    const result = await work();
    const seconds = (performance.now() - start) / 1000;
    return {
      result,
      surplus: this.#listeners.map(({ bytes }, index) => (bytes - before[index]) / BYTES_A_SECOND - seconds),
    };
  }

  async #join(port, mount) {
    const attempt = () =>
      new Promise((resolve) => {
        const listener = { bytes: 0 };
        const callback = (count) => {
          if (listener.bytes === 0 && !/^\S+ 200/.test(scrap.toString('latin1', 0, 12))) listener.socket.destroy();
          if ((listener.bytes += count) > 1500 && !listener.socket.destroyed) resolve(listener);
        };
        listener.socket = connect({ port, host: '127.0.0.1', onread: { buffer: scrap, callback } });
        listener.socket.on('error', () => {}).on('close', () => resolve(undefined));
        listener.socket.write(`GET ${mount} HTTP/1.0\r\nIcy-MetaData: 1\r\n\r\n`);
      });
    this.#listeners.push(await until(async () => (await attempt()) ?? sleep(RETRY_MS), `audio on ${mount}`, 90_000));
  }
}
