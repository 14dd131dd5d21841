import assert from 'node:assert/strict';
import { connect } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { Icecast } from '../../test/support/icecast.mjs';
import { afterTest } from '../../test/support/scratch.mjs';

/** Of MP3 at 128 kbit/s. */
export const BYTES_A_SECOND = 16_000;
const [RETRY_MS, ATTEMPT_MS] = [25, 10_000];
/** Icecast's backlog is five connections, and the system drops any more. */
const [JOIN_EVERY_MS, MAX_JOINING] = [2, 300];
const scrap = Buffer.alloc(256 * 1024);

/** Icecast with the limits of Debian's sample, but for room for everyone. */
export const startIcecast = () =>
  Icecast.start(undefined, { limits: '<sources>200</sources><clients>16000</clients><queue-size>524288</queue-size>' });

/** Listeners that only count their bytes, so that thousands are cheap. */
export class Audience {
  #listeners = [];

  /** Resolves when each of the mounts has given its listener audio. A mount may be named many times. */
  static async of(port, mounts) {
    const audience = await Audience.asManyAsFit(port, mounts);
    assert.equal(audience.size, mounts.length, 'not every listener was admitted');
    return audience;
  }

  /** An overloaded server admits listeners ever more slowly, so those who are not in after 90 s give up. */
  static async asManyAsFit(port, mounts) {
    const [audience, joins, deadline] = [new Audience(), [], performance.now() + 90_000];
    const isOpen = () => performance.now() < deadline;
    afterTest(() => audience.#listeners.forEach(({ socket }) => socket.destroy()));
    await audience.#join(port, mounts[0], isOpen);
    for (const mount of mounts.slice(1)) {
      while (isOpen() && joins.length - audience.size > MAX_JOINING) await sleep(RETRY_MS);
      if (!isOpen()) break;
      joins.push(audience.#join(port, mount, isOpen));
      await sleep(JOIN_EVERY_MS);
    }
    await Promise.all(joins);
    return audience;
  }

  get size() {
    return this.#listeners.length;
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

  async #join(port, mount, isOpen) {
    const attempt = () =>
      new Promise((resolve) => {
        const listener = { bytes: 0 };
        const callback = (count) => {
          if (listener.bytes === 0 && !/^\S+ 200/.test(scrap.toString('latin1', 0, 12))) listener.socket.destroy();
          if ((listener.bytes += count) > 1500 && !listener.socket.destroyed) resolve(listener);
        };
        listener.socket = connect({ port, host: '127.0.0.1', onread: { buffer: scrap, callback } });
        // A connection that the server's backlog has dropped looks open from here.
        setTimeout(() => listener.bytes > 1500 || listener.socket.destroy(), ATTEMPT_MS).unref();
        listener.socket.on('error', () => {}).on('close', () => resolve(undefined));
        listener.socket.write(`GET ${mount} HTTP/1.0\r\nIcy-MetaData: 1\r\n\r\n`);
      });
    while (isOpen()) {
      const listener = await attempt();
      if (listener) return void this.#listeners.push(listener);
      await sleep(RETRY_MS);
    }
  }
}
