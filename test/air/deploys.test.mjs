import assert from 'node:assert/strict';
import { readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { amplitude, assertNear, assertSamples, decode, longestSilence, makeAudio, sine } from '../support/audio.mjs';
import { functionNode, RATE, serverAt, toNodes } from '../support/flow.mjs';
import { assertFreed, assertUndisturbed, HIGH_COUNTS } from '../support/holds-the-air.mjs';
import { Icecast } from '../support/icecast.mjs';
import { Listener } from '../support/listener.mjs';
import { borrowNodeRed, NodeRed } from '../support/node-red.mjs';
import { OnAir } from '../support/on-air.mjs';
import { musicFolder, recorded, Take } from '../support/render.mjs';
import { freePort, scratchFolder } from '../support/scratch.mjs';

// No whole number of its periods fits any number of frames, so a lost or repeated frame always shows.
const FREQUENCY = 441.37;
const steady = sine(FREQUENCY, 0.5);
const longTone = (seconds = 60) => makeAudio(join(scratchFolder(), 'tone.flac'), { seconds, frequency: FREQUENCY });

const chain = (source) => ({
  music: { type: 'radio-playlist', source, to: 'fade' },
  fade: { type: 'radio-crossfade', duration: 2, to: 'pick' },
  standby: { type: 'radio-tone', to: 'pick' },
  pick: { type: 'radio-fallback', sources: ['fade', 'standby'], to: 'encoder' },
});

/** The MP3 is one run of the encoder, with every sample of the tone in it. */
function assertWholeMp3(air, samples) {
  const mp3 = decode(air.mp3Path);
  assertNear(mp3.length, samples.length, RATE / 2, "the MP3's length");
  assertSamples(mp3.subarray(0, -2000), steady, 0.06);
}

describe('deploys', () => {
  it('100 of all three kinds lose no listener, connection or sample, and leave nothing behind', async function () {
    this.timeout(180_000);
    const icecast = await Icecast.start(this);
    const red = await NodeRed.start({ env: HIGH_COUNTS });
    const air = await OnAir.start(red, chain(longTone(150)), { icecast });
    // The first deploys make Node-RED load and compile code, and the buffers fill.
    while (air.take.seconds < 6) await air.deploy();
    const [before, children] = [await red.ask('usage'), red.children.map(({ pid }) => pid)];
    for (let count = 0; count < 100; count++) await air.deploy();

    const after = await red.ask('usage');
    assert.deepEqual(
      red.children.map(({ pid }) => pid),
      children,
    );
    // A request or a state file may have one open just then, but a leaked one stays.
    await red.until(
      async () => (await red.ask('handles')).descriptors <= before.descriptors,
      `${before.descriptors} descriptors, as before`,
    );
    // The decoder's read-ahead alone swings by 1 MB.
    assert.ok(after.memory - before.memory < 3e6, `memory grew by ${after.memory - before.memory} bytes`);
    assert.equal((await icecast.stats()).source_total_connections, '1');
    assert.deepEqual([red.titles('pick'), red.errors], [['tone'], []]);
    const samples = await air.finish();
    assertSamples(samples, steady);
    assertWholeMp3(air, samples);
  });

  it('in the middle of a crossfade are not heard', async () => {
    const flow = chain(musicFolder({ 'a.flac': { seconds: 4, frequency: 311.3 }, 'b.flac': { seconds: 30 } }));
    const red = await borrowNodeRed();
    const air = await OnAir.start(red, flow);
    await air.take.reaches(1.5);
    while (air.take.seconds < 4.5) await air.deploy();
    assert.deepEqual(red.titles('pick'), ['a', 'b']);
    await assertUndisturbed(flow, await air.finish());
  });

  it('that insert, remove, move or change nodes in the audio path are not heard', async function () {
    const icecast = await Icecast.start(this);
    const base = chain(longTone());
    const { music, fade, pick, standby } = base;
    const slowStart = {
      ...functionNode('return msg;', 'pick'),
      initialize: 'await new Promise((go) => setTimeout(go, 50));',
    };
    const edits = [
      { ...base, fade: { ...fade, to: 'pass' }, pass: slowStart },
      { ...base, fade: { ...fade, duration: 5 } },
      { ...base, fade: { ...fade, duration: 0.2 } },
      { music: { ...music, to: 'pick' }, standby, pick },
      { ...base, fade: { ...fade, to: 'more' }, more: { ...fade, duration: 1 } },
      { ...base, pick: { ...pick, to: 'last' }, last: { ...fade, to: 'encoder' } },
      { music: { ...music, to: 'encoder' } },
      { ...base, music: { ...music, to: 'early' }, early: { type: 'radio-fallback', to: 'fade' } },
      {
        ...base,
        other: { type: 'tab' },
        music: { ...music, z: 'other' },
        fade: { ...fade, z: 'other', to: 'out' },
        out: { type: 'link out', z: 'other', mode: 'link', links: ['in'], wires: [] },
        in: { type: 'link in', links: ['out'], to: 'pick' },
      },
    ];
    const red = await borrowNodeRed();
    const air = await OnAir.start(red, base, { icecast });
    await air.take.reaches(2);
    for (const type of ['full', 'nodes', 'flows']) {
      for (const edit of edits) for (const flow of [edit, base]) await air.deploy(flow, type);
    }
    assert.deepEqual(red.errors, []);
    const samples = await air.finish();
    assertSamples(samples, steady);
    assertWholeMp3(air, samples);
  });

  it('that rewire two branches which are at different samples lose none on either', async () => {
    const red = await borrowNodeRed();
    const copy = { type: 'radio-record', path: join(scratchFolder(), 'copy.wav') };
    const flowVia = (nodes, to) => ({
      ...nodes,
      tone: { type: 'radio-tone', frequency: FREQUENCY, level: 0, to },
      // One branch always has a frame under way, and is behind the other.
      slow: functionNode(
        'if (msg.payload.length) await new Promise((go) => setTimeout(go, 35)); return msg;',
        'second',
      ),
      second: { type: 'radio-encoder', codec: 'wav', station: 'station', to: 'copy' },
      copy,
    });
    const pass = (to) => ({ type: 'radio-fallback', to });
    const direct = flowVia({}, ['encoder', 'slow']);
    const shared = flowVia({ both: pass(['encoder', 'slow']) }, 'both');
    const apart = flowVia({ left: pass('encoder'), right: pass('slow') }, ['left', 'right']);
    const take = await Take.start(red, direct);
    for (const flow of [shared, direct, apart, direct, shared, apart, shared, direct]) {
      await take.deploy(flow);
      await take.goesOn(0.2);
    }
    assertSamples(await take.finish(), sine(FREQUENCY, 1));
    assertSamples(decode(copy.path), sine(FREQUENCY, 1));
  });

  it('that take 3 s are made up for, and so is "Restart flows"', async function () {
    const icecast = await Icecast.start(this);
    const red = await borrowNodeRed();
    const flow = chain(longTone());
    const air = await OnAir.start(red, { ...flow, slow: { type: 'slow-close', seconds: 3 } }, { icecast });
    const lag = (
      (start) => () =>
        (performance.now() - start) / 1000 - air.take.seconds
    )(performance.now());
    await air.deploy(flow, 'full');
    await air.deploy(flow, 'reload');
    await red.until(() => lag() < 0.3, 'the clock to catch up');
    const samples = await air.finish();
    assert.ok(samples.length > 3 * RATE);
    assertSamples(samples, steady);
    assertWholeMp3(air, samples);
  });

  it('that follow each other without a pause lose nothing', async () => {
    const red = await borrowNodeRed();
    const flow = chain(longTone());
    const take = await Take.start(red, flow);
    const direct = { music: { ...flow.music, to: 'encoder' } };
    for (let count = 0; count < 30; count++) await take.deploy(count % 4 === 1 ? direct : flow);
    await take.deploy(flow);
    await take.goesOn(0.5);
    assertSamples(await take.finish(), steady);
  });

  it('that bring in an unknown node leave the station on air', async () => {
    const red = await borrowNodeRed();
    const flow = chain(longTone());
    const take = await Take.start(red, flow);
    const broken = recorded({ ...flow, stranger: { type: 'not-installed' } }, take.path);
    await red.post('/flows', toNodes(broken), { 'Node-RED-Deployment-Type': 'nodes' });
    await red.logged('info', /missing types/i);
    await take.goesOn(0.5);
    assertSamples(await take.finish(), steady);
  });

  it("that change one encoder's bitrate disturb only it, and its outputs stay connected", async function () {
    const icecast = await Icecast.start(this);
    const red = await borrowNodeRed();
    const flow = chain(longTone());
    const air = await OnAir.start(red, flow, { icecast });
    const decoder = red.children.find(({ command }) => command.includes('tone.flac'));
    await air.deploy({ ...flow, mp3: { bitrate: 256 } });
    await air.take.goesOn(1);
    assert.ok(red.children.some(({ pid }) => pid === decoder.pid));
    const samples = await air.finish();
    assertSamples(samples, steady);

    const bytes = readFileSync(air.mp3Path);
    for (const rate of [0x90, 0xd0]) assert.ok(bytes.includes(Buffer.from([0xff, 0xfb, rate + 2])));
    const mp3 = decode(air.mp3Path);
    assertNear(mp3.length, samples.length, RATE / 4);
    assert.ok(longestSilence(mp3) < 0.08);
    assertNear(amplitude(mp3.subarray(-RATE / 2), FREQUENCY), 0.5, 0.04);
  });

  it("that change the station's format begin a new stream where the track was", async () => {
    const red = await borrowNodeRed();
    const source = makeAudio(join(scratchFolder(), 'ramp.wav'), { seconds: 20, expression: 't/20' });
    const flow = { music: { type: 'radio-playlist', source, to: 'encoder' } };
    const take = await Take.start(red, flow);
    await take.reaches(3);
    await take.deploy({ ...flow, station: { rate: 22050, channels: 1 } });
    const { duration } = await red.event('record', 'closed');
    const path = take.path.replace('.wav', '-2.wav');
    const written = () => (statSync(path, { throwIfNoEntry: false })?.size ?? 0) / (2 * 22050);
    // A busy machine may never show a given second, so any will do that is counted from the new file's start.
    const shown = () => Number(/0:00:(\d\d)/.exec(red.statuses.get('record').text)?.[1]);
    await red.until(() => shown() >= 1 && shown() <= written(), 'the time in the new file to be shown');
    await red.removeNodes();
    const second = decode(path);
    assertNear(second[0] * 20, duration, 0.05, 'the place in the track');
    assertNear((second[11025] - second[0]) * 20, 0.5, 0.01, 'its speed');
  });

  const disable = (ids) => (flow) => ({
    ...flow,
    ...Object.fromEntries(ids.map((id) => [id, { ...flow[id], d: true }])),
  });
  const without = (test) => (flow) => Object.fromEntries(Object.entries(flow).filter((entry) => !test(...entry)));
  for (const [what, remove] of Object.entries({
    'deleted nodes': without((_, node) => node.z === 'second'),
    'disabled nodes': disable(['instance', 'server']),
    'a disabled tab': (flow) => ({ ...flow, second: { type: 'tab', disabled: true } }),
    'a deleted tab': without((id, node) => id === 'second' || node.z === 'second'),
  })) {
    it(`free the processes, ports and timers of ${what}, subflow instances included`, async () => {
      const [red, port] = [await borrowNodeRed(), await freePort()];
      const staying = { tone: { type: 'radio-tone', frequency: FREQUENCY, level: 0, to: 'encoder' } };
      const take = await Take.start(red, staying);
      const before = await red.ask('usage');
      const flow = {
        ...staying,
        second: { type: 'tab' },
        server: serverAt(port, { z: 'second' }),
        instance: { type: 'subflow:sub', z: 'second' },
        sub: { type: 'subflow', name: 'sub', in: [], out: [] },
        music: { type: 'radio-playlist', z: 'sub', source: longTone(), to: 'mp3' },
        mp3: { type: 'radio-encoder', z: 'sub', to: 'mount' },
        mount: { type: 'radio-mount', z: 'sub', server: 'server' },
      };
      await take.deploy(flow, 'nodes');
      const listener = await Listener.join(port, '/radio.mp3');
      await red.until(() => red.children.length === 2, 'a decoder and an encoder');
      await take.deploy(remove(flow), 'nodes');
      await assertFreed(red, before);
      assert.ok(listener.closed);
      assert.equal((await Listener.request(port, '/')).status, undefined);
      assertSamples(await take.finish(), sine(FREQUENCY, 1));
    });
  }

  it('keep positions and sequence numbers right beyond 2^32', async () => {
    const red = await borrowNodeRed({ env: HIGH_COUNTS });
    const probes = { frames: { type: 'probe' }, chunks: { type: 'probe' } };
    const flow = { tone: { type: 'radio-tone', to: ['encoder', 'frames'] }, encoder: { to: 'chunks' }, ...probes };
    const take = await Take.start(red, flow);
    await take.reaches(2);
    for (const [id, key, samplesOf] of [
      ['frames', 'audio', ({ payload }) => payload.length / 8],
      ['chunks', 'encoded', ({ encoded }) => encoded.samples],
    ]) {
      let [seq, position] = Array(2).fill(Number(HIGH_COUNTS.AIRCHAIN_FIRST_COUNT));
      for (const msg of red.received(id).filter(({ payload }) => payload.length > 0)) {
        assert.deepEqual([msg[key].seq, msg[key].position], [++seq, position]);
        position += samplesOf(msg);
      }
      assert.ok(seq > 2 ** 32);
    }
  });
});
