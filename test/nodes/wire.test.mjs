import assert from 'node:assert/strict';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { inProject } from '../../scripts/paths.mjs';
import { assertSamples, decode, floatsOf, sine } from '../support/audio.mjs';
import { functionNode, RATE, toNodes } from '../support/flow.mjs';
import { NodeRed, sharedNodeRed } from '../support/node-red.mjs';
import { recorded, render, Take } from '../support/render.mjs';
import { afterTest, scratchFolder } from '../support/scratch.mjs';
import { until } from '../support/wait.mjs';

const HALVE = `
  for (let at = 0; at < msg.payload.length; at += 4) msg.payload.writeFloatLE(msg.payload.readFloatLE(at) / 2, at);
  return msg;`;
const tone = (to, rest) => ({ type: 'radio-tone', frequency: 441.37, level: 0, duration: 1, to, ...rest });

function expectTone(samples, level) {
  assert.equal(samples.length, RATE);
  assertSamples(samples, sine(441.37, level));
}

describe('the wire', () => {
  const red = sharedNodeRed();
  const second = (rest) => ({
    second: { type: 'radio-encoder', codec: 'wav', station: 'station', whenIdle: 'stop', to: 'copy', ...rest },
    copy: { type: 'radio-record', path: join(scratchFolder(), 'copy.wav') },
  });

  it('carries frames as messages', async () => {
    await render(red, { tone: tone(['encoder', 'frames']), frames: { type: 'probe' } });
    const [announcement, first, next] = red.received('frames');
    assert.equal(announcement.payload.length, 0);
    const { stream, rate, channels, position, trackStart, trackEnd } = first.audio;
    assert.deepEqual([stream, rate, channels, position, trackStart, trackEnd], ['tone', RATE, 2, 0, true, false]);
    assert.deepEqual([next.audio.seq, next.audio.position], [first.audio.seq + 1, first.payload.length / 8]);
    assert.deepEqual(next.metadata, { title: '441.37 Hz tone' });
  });

  it('gives a Complete node samples that it may keep and change, where only radio nodes are wired', async () => {
    const keep = `context.set('kept', [...(context.get('kept') ?? []), msg.payload]);
      if (msg.audio.trackEnd) setTimeout(() => node.send({ payload: Buffer.concat(context.get('kept')) }), 100);
      ${HALVE.replace('return msg', 'return null')}`;
    const { samples } = await render(red, {
      tone: tone(['encoder', 'second'], { duration: 4 }),
      ...second(),
      watch: { type: 'complete', scope: ['encoder'], to: 'keep' },
      keep: functionNode(keep, 'kept'),
      kept: { type: 'probe' },
    });
    const { payload } = await red.until(() => red.received('kept')[0]);
    const kept = floatsOf(payload).filter((_, index) => index % 2 === 0);
    const copy = decode((await red.event('copy', 'closed')).path);
    for (const [audio, level] of [
      [kept, 0.5],
      [samples, 1],
      [copy, 1],
    ]) {
      assert.equal(audio.length, 4 * RATE);
      assertSamples(audio, sine(441.37, level));
    }
  });

  it("shows a plugin's hooks no memory that is used again", async () => {
    await red.ask('hook');
    await render(red, { tone: tone('encoder', { duration: 4 }) });
    const { early, late } = await red.ask('unhook');
    assertSamples(early, (index) => sine(441.37, 1)(index >> 1));
    assert.equal(late.length, 0);
  });

  it('puts on air what a Function node makes of the samples, and only on its branch', async () => {
    const flow = { tone: tone(['halve', 'second']), halve: functionNode(HALVE, 'encoder'), ...second() };
    expectTone((await render(red, flow)).samples, 0.5);
    expectTone(decode((await red.event('copy', 'closed')).path), 1);
  });

  it('takes a new, unaligned Buffer and changed tags from an async Function node', async () => {
    const code = `await new Promise((resolve) => setTimeout(resolve, 5));
      msg.payload = Buffer.concat([Buffer.alloc(1), msg.payload]).subarray(1);
      msg.metadata = { Title: 'Mine', year: 1999, cover: Buffer.alloc(9) };
      return msg;`;
    const flow = { tone: tone('change'), change: functionNode(code, 'encoder'), chunks: { type: 'probe' } };
    expectTone((await render(red, { ...flow, encoder: { to: 'chunks' } })).samples, 1);
    assert.deepEqual(red.received('chunks').at(-1).metadata, { title: 'Mine', year: '1999' });
  });

  it('passes through a link pair, a junction and a subflow, beside a Debug node', async () => {
    const flow = {
      tone: tone(['out', 'debug']),
      debug: { type: 'debug', active: true, tosidebar: true, complete: 'true', wires: [] },
      out: { type: 'link out', mode: 'link', links: ['in'], wires: [] },
      in: { type: 'link in', links: ['out'], to: 'junction' },
      junction: { type: 'junction', to: 'instance' },
      instance: { type: 'subflow:sub', to: 'encoder' },
      sub: {
        type: 'subflow',
        name: 'sub',
        in: [{ wires: [{ id: 'inner' }] }],
        out: [{ wires: [{ id: 'halve', port: 0 }] }],
      },
      inner: { type: 'radio-crossfade', z: 'sub', to: 'halve' },
      halve: { ...functionNode(HALVE), z: 'sub' },
    };
    expectTone((await render(red, flow)).samples, 0.5);
  });

  it('keeps the order of sources inside a subflow and from a subflow', async () => {
    const flow = {
      outer: tone('pick', { title: 'outer' }),
      instance: { type: 'subflow:sub', to: 'pick' },
      pick: { type: 'radio-fallback', sources: ['instance', 'outer'], to: 'encoder' },
      sub: { type: 'subflow', name: 'sub', in: [], out: [{ wires: [{ id: 'inner', port: 0 }] }] },
      a: tone('inner', { z: 'sub', title: 'A' }),
      b: tone('inner', { z: 'sub', title: 'B' }),
      inner: { type: 'radio-fallback', z: 'sub', sources: ['b'] },
    };
    await render(red, flow);
    assert.deepEqual(red.titles('pick'), ['B', 'A', 'outer']);
  });

  it('works with synchronous delivery', async () => {
    const own = await NodeRed.start({ settings: { runtimeSyncDelivery: true } });
    const flow = {
      tone: tone('fade'),
      fade: { type: 'radio-crossfade', to: 'halve' },
      halve: functionNode(HALVE, 'encoder'),
    };
    expectTone((await render(own, flow)).samples, 0.5);
  });

  it("works under Node-RED's test helper", async () => {
    const require = createRequire(import.meta.url);
    const helper = require('node-red-node-test-helper');
    helper.init(require.resolve('node-red'));
    afterTest(() => helper.unload());
    const flow = recorded({ tone: tone('encoder') }, join(scratchFolder(), 'out.wav'), { realtime: false });
    const nodes = toNodes(flow).map((node) => (node.type === 'probe' ? { ...node, type: 'helper' } : node));
    await helper.load(require(inProject('dist/nodes/radio.js')), nodes);
    let closed;
    helper.getNode('record~probe').on('input', ({ payload }) => (closed = payload));
    expectTone(decode((await until(() => closed)).path), 1);
  });

  it('says what to change, and stays on air, when a deploy of modified nodes wires an encoder wrongly', async () => {
    const onAir = { tone: tone('encoder', { duration: 0 }) };
    const take = await Take.start(red, onAir);
    await take.deploy({ ...onAir, other: onAir.tone }, 'nodes');
    await red.fault('encoder', /takes one audio input/);
    await take.goesOn(0.2);
    await take.deploy({ ...onAir, other: { ...onAir.tone, to: [] } }, 'nodes');
    await red.status('encoder', 'green');
    assertSamples(await take.finish(), sine(441.37, 1));
  });
});
