import assert from 'node:assert/strict';
import { assertNear, assertSamples, between, sine } from '../support/audio.mjs';
import { RATE } from '../support/flow.mjs';
import { BUNDLED, NodeRed, sharedNodeRed } from '../support/node-red.mjs';
import { briefTracks, playOnce, QUICK, recorded, steadyTracks, Take } from '../support/render.mjs';

const FAST = { realtime: false };

describe('radio-switch', () => {
  const red = sharedNodeRed(BUNDLED);
  const tone = (title, frequency) => ({ type: 'radio-tone', title, frequency, level: 0, to: 'pick' });
  const flow = (settings, startTime, rest) => ({
    show: tone('show', 1000),
    music: tone('music', 300),
    pick: { type: 'radio-switch', sources: ['show', 'music'], fade: 0, to: 'encoder', ...settings },
    station: { startTime },
    ...rest,
  });

  it('cuts in and out at the very sample, in its time zone, over midnight', async () => {
    const slots = [{ input: 1, days: ['sat'], from: '23:59:59', to: '00:00:01' }];
    const take = await Take.start(red, flow({ slots, timeZone: 'Asia/Kolkata' }, '2030-01-05T18:29:57.530Z'), FAST);
    await take.reaches(5);
    const samples = await take.finish();
    assertSamples(between(samples, 0, 1.47), sine(300, 1));
    assertSamples(between(samples, 1.47, 3.47), sine(1000, 1));
    assertSamples(between(samples, 3.47, 4.5), (index) => sine(300, 1)(index + Math.round(1.47 * RATE)));
  });

  it("can wait for the track's end", async () => {
    const music = playOnce(steadyTracks([2, 0.25], [2, 0.5]), { to: 'pick' });
    const settings = {
      slots: [{ from: '12:00', firstDate: '12-24', lastDate: '01-06' }],
      timeZone: 'UTC',
      interrupt: false,
    };
    const take = await Take.start(red, flow(settings, '2030-01-01T11:59:59Z', { music }), FAST);
    await take.reaches(3);
    const samples = await take.finish();
    assertSamples(between(samples, 0, 2), () => 0.25);
    assertSamples(between(samples, 2, 3), sine(1000, 1));
  });

  it('follows the real clock, and lets an input with no slot stand in', async () => {
    const clock = (ms) => new Date(Date.now() + ms).toISOString().slice(11, 19);
    const settings = { slots: [{ input: 1, from: clock(3000), to: clock(600_000) }], timeZone: 'UTC' };
    await Take.start(red, flow(settings));
    await red.status('pick', 'green', /show/);
    await red.send('show', { payload: 'stop' });
    await red.event('pick', 'track', 3);
    assert.deepEqual(red.titles('pick'), ['music', 'show', 'music']);
  });

  it('is selected by name or number, also through a restart', async () => {
    const first = await NodeRed.start(BUNDLED);
    await Take.start(first, flow({}));
    for (const [payload, title] of [
      [Buffer.from('Music'), /music/],
      ['auto', /show$/],
      [2, /music · by command/],
    ]) {
      await first.send('pick', { payload });
      await first.status('pick', 'green', title);
    }
    await first.send('pick', { payload: 'news' });
    await first.logged('error', /no input "news"\. Choose 1 \(show\), 2 \(music\), auto/);
    await first.stop();
    const second = await NodeRed.start({ userDir: first.userDir });
    assert.equal((await second.event('pick', 'track')).title, 'music');
  });

  for (const [settings, message] of [
    [{ timeZone: 'Mars/Base' }, /"timeZone" must be a name such as/],
    [{ slots: [{}, { from: '25:00' }] }, /In row 2 of "slots", "from" must be text that matches/],
    [{ slots: [{ days: ['someday'] }] }, /In row 1 of "slots", "days" must be one of mon, tue/],
  ]) {
    it(`says what is wrong with ${JSON.stringify(settings)}`, async () => {
      await red.deploy({ pick: { type: 'radio-switch', ...settings } });
      await red.fault('pick', message);
    });
  }
});

describe('radio-rotate', () => {
  const red = sharedNodeRed(BUNDLED);

  /** Each input plays one track of 0.5 s, named after it, over and over. */
  async function order(settings, count, inputs = ['m', 'j']) {
    const playlist = (name) => [name, playOnce(briefTracks([`${name}.wav`], 0.5), { loop: true, to: 'turns' })];
    const turns = { type: 'radio-rotate', sources: inputs, to: 'encoder', ...settings };
    const flow = { ...Object.fromEntries(inputs.filter((name) => name !== '-').map(playlist)), turns, ...QUICK };
    await red.deploy(recorded({ ...flow, record: { d: true } }, 'unused', FAST));
    await red.event('turns', 'track', count);
    return red.titles('turns').slice(0, count).join('');
  }

  it('plays a jingle after every four songs', async () =>
    assert.equal(await order({ weights: [4, 1] }, 11), 'mmmmjmmmmjm'));

  it('keeps each weight with its input when one is unwired, and leaves out a weight of 0', async () => {
    assert.equal(await order({ weights: '2, 9, 0, 1' }, 7, ['m', '-', 'x', 'j']), 'mmjmmjm');
  });

  it('plays a sequence once, and stays with the last', async () => {
    assert.equal(await order({ mode: 'sequence', weights: [1, 2] }, 7, ['a', 'b', 'c']), 'abbcccc');
  });

  it('keeps a minimum time between two plays of an input', async () => {
    assert.equal(await order({ gaps: [0, 1.4] }, 11), 'mjmmmjmmmjm');
  });

  it('picks at random by weight', async () => {
    const played = await order({ mode: 'random', weights: [4, 1] }, 150);
    // More than four standard deviations.
    assertNear(played.replaceAll('m', '').length, 30, 21, 'the count of jingles');
    assert.notEqual(played, 'mmmmj'.repeat(30));
  });
});
