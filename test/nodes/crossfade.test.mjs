import assert from 'node:assert/strict';
import { amplitude, assertNear, assertSamples, between, longestSilence, peak } from '../support/audio.mjs';
import { RATE } from '../support/flow.mjs';
import { sharedNodeRed } from '../support/node-red.mjs';
import { musicFolder, playOnce, render, Take } from '../support/render.mjs';

const CURVES = {
  sin: (x) => (1 + Math.sin((x - 0.5) * Math.PI)) / 2,
  lin: (x) => x,
  log: (x) => Math.log(1 + 10 * x) / Math.log(11),
  exp: (x) => (Math.exp(3 * x) - 1) / (Math.exp(3) - 1),
  power: (x) => Math.sin((x * Math.PI) / 2),
};

/** Tracks of one steady value each, in which a fade can be read off sample by sample. */
const steady = (...tracks) =>
  musicFolder(Object.fromEntries(tracks.map(([seconds, value], at) => [`${at}.wav`, { seconds, expression: value }])));

const faded = (source, settings) => ({
  music: playOnce(source, { to: 'fade' }),
  fade: { type: 'radio-crossfade', to: 'encoder', ...settings },
});

/** `steps` are [start, length, next value], in seconds. */
function expectFades(samples, first, steps, curve = CURVES.sin) {
  assertSamples(samples, (index) =>
    steps.reduce((value, [start, length, next]) => {
      const x = Math.min(1, Math.max(0, (index - start * RATE) / (length * RATE)));
      return value * curve(1 - x) + next * curve(x);
    }, first),
  );
}

describe('radio-crossfade', () => {
  const red = sharedNodeRed();

  for (const [curve, gain] of Object.entries(CURVES)) {
    it(`makes 11 s of three 5 s tracks, with unfaded edges and a ${curve} curve`, async () => {
      const { samples } = await render(red, faded(steady([5, 0.5], [5, -0.25], [5, 0.125]), { duration: 2, curve }));
      assert.equal(samples.length, 11 * RATE);
      expectFades(
        samples,
        0.5,
        [
          [3, 2, -0.25],
          [6, 2, 0.125],
        ],
        gain,
      );
      assert.deepEqual(red.titles('fade'), ['0', '1', '2']);
    });
  }

  it('shrinks the overlap to half of a short jingle', async () => {
    const { samples } = await render(red, faded(steady([25, 0.5], [1.5, -0.5], [25, 0.25]), { duration: 9.8 }));
    assert.equal(samples.length, 50 * RATE);
    expectFades(samples, 0.5, [
      [24.25, 0.75, -0.5],
      [25, 0.75, 0.25],
    ]);
    assert.deepEqual(red.titles('fade'), ['0', '1', '2']);
  });

  it('marks the tracks, and changes the tags, where the overlap begins', async () => {
    const flow = faded(steady([5, 0.5], [5, 0.25]), { duration: 2, to: ['encoder', 'frames'] });
    await render(red, { ...flow, frames: { type: 'probe' } });
    const frames = red.received('frames').filter(({ payload }) => payload.length > 0);
    const starts = frames.filter(({ audio }) => audio.trackStart).map(({ audio }) => audio.position / RATE);
    const ends = frames
      .filter(({ audio }) => audio.trackEnd)
      .map((f) => (f.audio.position + f.payload.length / 8) / RATE);
    assert.deepEqual({ starts, ends }, { starts: [0, 3], ends: [3, 8] });
    for (const { audio, metadata } of frames) assert.equal(metadata.title, audio.position < 3 * RATE ? '0' : '1');
  });

  for (const target of ['music', 'fade']) {
    it(`fades at once on a skip sent to the ${target} node, however far it has read ahead`, async () => {
      const tracks = { 'a.flac': { seconds: 2, frequency: 300 }, 'b.flac': { seconds: 40, frequency: 500 } };
      const source = musicFolder({ ...tracks, 'c.flac': { seconds: 40, frequency: 700 } });
      const take = await Take.start(red, faded(source, { duration: 1, curve: 'lin' }));
      await red.event('fade', 'track', 2);
      const before = take.seconds;
      await red.send(target, { payload: 'skip' });
      const after = take.seconds;
      await take.goesOn(1.8);
      const samples = await take.finish();
      const level = (frequency, at) => amplitude(between(samples, at, at + 0.05), frequency);
      let start = before;
      while (level(700, start) < 0.02) start += 0.01;
      // Unless it noticed the skip, it would first play the second that it holds beyond the overlap.
      assert.ok(start < after + 0.6, `the fade began at ${start} s, after a skip at ${after} s`);
      assertNear(level(700, start + 0.45), 0.25, 0.03);
      assertNear(level(700, start + 1), 0.5, 0.01);
      assert.ok(level(500, start + 1) < 0.005 && longestSilence(samples) < 0.002);
    });
  }

  it('fades out on a skip of the last track', async () => {
    const take = await Take.start(red, faded(steady([30, 0.5]), { duration: 0.5, curve: 'lin' }));
    await take.reaches(1);
    await red.send('music', { payload: 'skip' });
    await red.event('fade', 'idle');
    await take.goesOn(0.2);
    const samples = await take.finish();
    assertNear(samples.filter((value) => value > 0 && value < 0.5).length / RATE, 0.5, 0.001);
    assert.equal(peak(samples.subarray(-100)), 0);
  });

  it('says so if its input feeds another audio node', async () => {
    const flow = faded(steady([30, 0.5]));
    flow.music.to = ['fade', 'other'];
    await Take.start(red, { ...flow, other: { type: 'radio-encoder', codec: 'wav', station: 'station' } });
    await red.fault('fade', /"music" also feeds another audio node/);
  });
});
