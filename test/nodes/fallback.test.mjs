import assert from 'node:assert/strict';
import { amplitude, assertNear, assertSamples, between, sine } from '../support/audio.mjs';
import { RATE } from '../support/flow.mjs';
import { BUNDLED, sharedNodeRed } from '../support/node-red.mjs';
import { musicFolder, playOnce, render, Take } from '../support/render.mjs';

describe('radio-fallback', () => {
  const red = sharedNodeRed(BUNDLED);
  const tone = (title, frequency, rest) => ({ type: 'radio-tone', title, frequency, level: -6, to: 'pick', ...rest });
  const pick = (rest) => ({ type: 'radio-fallback', to: 'encoder', ...rest });
  const LEVEL = 10 ** (-6 / 20);

  it('plays its inputs in the order of the list, unlisted ones last, with no gap', async () => {
    const once = { duration: 0.51 };
    const inputs = { a: tone('a', 300, once), b: tone('b', 500, once), c: tone('c', 700, once) };
    const { samples } = await render(red, { ...inputs, pick: pick({ sources: ['c', 'gone', 'b'] }) });
    const length = Math.round(0.51 * RATE);
    assert.equal(samples.length, 3 * length);
    assertSamples(samples, (index) => sine([700, 500, 300][Math.floor(index / length)], LEVEL)(index % length));
    assert.deepEqual(red.titles('pick'), ['c', 'b', 'a']);
    assert.deepEqual(
      red.events('pick', 'switch').map(({ source }) => source),
      ['c', 'b', 'a'],
    );
  });

  it('lets a playlist that is still opening play first', async () => {
    const music = playOnce(musicFolder({ 'a.flac': {} }), { to: 'pick' });
    await render(red, { music, standby: tone('standby', 300, { duration: 1 }), pick: pick() });
    assert.deepEqual(red.titles('pick'), ['a', 'standby']);
  });

  it('cuts in with a fade, and the music waits meanwhile', async () => {
    // A rising value shows how far the music has got.
    const music = playOnce(musicFolder({ 'music.wav': { seconds: 10, expression: 't/10' } }), { to: 'pick' });
    const news = tone('news', 1000, { autostart: false, duration: 1 });
    const flow = { news, music, pick: pick({ fade: 0.4, to: ['encoder', 'frames'] }), frames: { type: 'probe' } };
    const take = await Take.start(red, flow);
    await red.send('news', { payload: 'start' });
    await red.event('pick', 'track', 3);
    await take.goesOn(0.6);
    assert.deepEqual(red.titles('pick'), ['music', 'news', 'music']);

    const cut = red.received('frames').find(({ metadata }) => metadata.title === 'news').audio.position;
    const fade = 0.4 * RATE;
    const gain = (samples) => (1 + Math.sin((Math.min(1, samples / fade) - 0.5) * Math.PI)) / 2;
    assertSamples(await take.finish(), (index) => {
      const since = index - cut;
      if (since < 0) return index / RATE / 10;
      if (since < RATE) return gain(since) * sine(1000, LEVEL)(since) + ((1 - gain(since)) * index) / RATE / 10;
      return (gain(since - RATE) * (index - RATE + fade)) / RATE / 10;
    });
  });

  it('waits for the end of the track, and does not start the next', async () => {
    const source = musicFolder({ 'one.flac': { seconds: 1.5, frequency: 300 }, 'two.flac': { frequency: 500 } });
    const news = tone('news', 1000, { autostart: false, duration: 0.5 });
    const take = await Take.start(red, {
      news,
      music: playOnce(source, { to: 'pick' }),
      pick: pick({ interrupt: false }),
    });
    await red.send('news', { payload: 'start' });
    await take.reaches(3);
    const order = red.messages.filter(({ id, msg }) => id !== 'pick' && msg.topic === 'track');
    assert.deepEqual(
      order.map(({ msg }) => msg.payload.title),
      ['one', 'news', 'two'],
    );
    const samples = await take.finish();
    assertSamples(between(samples, 0, 1.5), sine(300, 0.5));
    assertSamples(between(samples, 1.5, 2), sine(1000, LEVEL));
    assertSamples(between(samples, 2, 2.9), sine(500, 0.5));
  });

  it('joins a source that another encoder is playing where it is now', async () => {
    const shared = tone('shared', 441.37, { to: ['pick', 'other'] });
    const other = { type: 'radio-encoder', codec: 'wav', station: 'station' };
    const take = await Take.start(red, {
      intro: tone('intro', 900, { duration: 0.7 }),
      shared,
      other,
      pick: pick({ fade: 0 }),
    });
    await take.reaches(1.5);
    const samples = await take.finish();
    assertNear(amplitude(between(samples, 0, 0.7), 900), LEVEL, 0.01);
    assertSamples(between(samples, 0.7), (index) => sine(441.37, LEVEL)(index + Math.round(0.7 * RATE)));
  });
});
