import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { serverAt } from './flow.mjs';
import { Listener } from './listener.mjs';
import { Take } from './render.mjs';
import { freePort, scratchFolder } from './scratch.mjs';

const DEPLOY_TYPES = ['full', 'nodes', 'flows'];

/**
 * Puts a flow on air with a listener on every kind of output. Whatever the flow wires to `encoder` is recorded
 * and served as WAV, and also goes to `mp3`, which is recorded and served too, on Icecast as well if one is given.
 */
export class OnAir {
  #deploys = 0;

  static async start(red, flow, { icecast } = {}) {
    const air = Object.assign(new OnAir(), { red, flow, icecast, port: flow.server?.port ?? (await freePort()) });
    air.mp3Path = join(scratchFolder(), 'air.mp3');
    air.take = await Take.start(red, air.#withOutputs(flow));
    air.listeners = {
      wav: await Listener.join(air.port, '/air.wav'),
      mp3: await Listener.join(air.port, '/air.mp3'),
      ...(icecast && { icecast: await Listener.join(icecast.port, '/live') }),
    };
    return air;
  }

  /** Deploys, by default with each of the three kinds in turn, and waits for the audio to go on. */
  async deploy(flow = this.flow, type = DEPLOY_TYPES[this.#deploys % 3]) {
    this.flow = flow;
    // A changed name makes a partial deploy rebuild a node: a different one each time.
    const whole = this.#withOutputs(flow);
    const ids = Object.keys(whole).filter((id) => whole[id].type?.startsWith('radio-'));
    const id = ids[++this.#deploys % ids.length];
    await this.take.deploy({ ...whole, [id]: { ...whole[id], name: `${id} ${this.#deploys}` } }, type);
    await this.take.goesOn(0.03);
  }

  /** Ends the broadcast, checks that each listener heard one unbroken piece of it, and gives the samples. */
  async finish({ except = [] } = {}) {
    const listeners = Object.entries(this.listeners).filter(([name]) => !except.includes(name));
    await Promise.all(listeners.map(([, listener]) => listener.hears(1)));
    for (const [name, listener] of listeners) assert.ok(!listener.closed, `the ${name} listener was dropped`);
    for (const id of ['record', 'mp3Record']) assert.deepEqual(this.red.events(id, 'closed'), []);
    if (this.icecast && !except.includes('icecast')) assert.equal(this.red.events('icecast', 'connected').length, 1);

    const samples = await this.take.finish();
    await this.red.until(() => listeners.every(([, listener]) => listener.closed), 'the listeners to be let go');
    for (const [name, { body }] of listeners) {
      const [recording, heard] = name === 'wav' ? [this.take.path, body.subarray(44)] : [this.mp3Path, body];
      const bytes = readFileSync(recording);
      const start = bytes.indexOf(heard);
      assert.ok(start >= 0, `the ${name} listener did not hear what was recorded`);
      // Icecast does not send its last second or so to a listener when the source ends.
      const missed = bytes.length - start - heard.length;
      assert.ok(missed <= (name === 'icecast' ? 32_000 : 0), `the ${name} listener missed the last ${missed} bytes`);
    }
    return samples;
  }

  #withOutputs({ mp3, ...flow }) {
    const toBoth = (node) => ([node.to].flat().includes('encoder') ? { ...node, to: [node.to, 'mp3'].flat() } : node);
    const mount = (path) => ({ type: 'radio-mount', server: 'server', mount: path });
    const mp3Outputs = ['mp3Record', 'mp3Mount', ...(this.icecast ? ['icecast'] : [])];
    return {
      ...Object.fromEntries(Object.entries(flow).map(([id, node]) => [id, toBoth(node)])),
      encoder: { type: 'radio-encoder', to: ['wavMount', flow.encoder?.to ?? []].flat() },
      record: { type: 'radio-record' },
      station: { type: 'radio-station' },
      wavMount: mount('/air.wav'),
      mp3: { type: 'radio-encoder', effort: 9, station: 'station', to: mp3Outputs, ...mp3 },
      mp3Record: { type: 'radio-record', path: this.mp3Path },
      mp3Mount: mount('/air.mp3'),
      server: serverAt(this.port, flow.server),
      ...(this.icecast && { icecast: this.icecast.node() }),
    };
  }
}
