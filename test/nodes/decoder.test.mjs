import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { amplitude, assertNear, assertSamples, between, makeAudio, sine } from '../support/audio.mjs';
import { RATE } from '../support/flow.mjs';
import { sharedNodeRed } from '../support/node-red.mjs';
import { Take } from '../support/render.mjs';
import { scratchFolder } from '../support/scratch.mjs';

describe('radio-decoder', () => {
  const red = sharedNodeRed();
  const bytes = (name, options) => readFileSync(makeAudio(join(scratchFolder(), name), { seconds: 0.5, ...options }));
  const start = (settings, rest) =>
    Take.start(red, { decoder: { type: 'radio-decoder', to: 'encoder', ...settings }, ...rest });

  /** What was heard, without the silence round it. */
  async function heard(take) {
    await red.event('decoder', 'idle');
    await take.goesOn(0.1);
    const samples = await take.finish();
    return samples.subarray(samples.findIndex(Boolean) - 1, samples.findLastIndex(Boolean) + 1);
  }

  it('plays whole files in order, with their tags, and reports one that is not audio', async () => {
    const take = await start();
    const messages = [
      { payload: bytes('a.wav', { rate: 16000, channels: 1, frequency: 300 }), metadata: { Title: 'Speech' } },
      { payload: Buffer.from('Quota exceeded') },
      { payload: bytes('b.m4a', { frequency: 700, tags: { title: 'Own' } }) },
      { payload: 'text' },
    ];
    await Promise.all(messages.map((msg) => red.send('decoder', msg)));
    await red.event('decoder', 'track', 2);
    await red.logged('error', /Cannot play what was sent: it is not audio/);
    await red.logged('error', /The payload must be a Buffer/);
    await red.status('decoder', 'grey');
    const samples = await take.finish();
    const sound = samples.subarray(samples.findIndex(Boolean));
    assertNear(amplitude(between(sound, 0.1, 0.4), 300), 0.5, 0.01);
    assertNear(
      amplitude(sound.subarray(0, sound.findLastIndex(Boolean)).subarray(-0.4 * RATE, -0.1 * RATE), 700),
      0.5,
      0.03,
    );
    assert.deepEqual(red.titles('decoder'), ['Speech', 'Own']);
  });

  it('plays raw chunks that are cut anywhere, as they arrive, until the command end', async () => {
    const take = await start({ format: 's16le', channels: 1, timeout: 60 });
    const raw = bytes('a.raw', { seconds: 2, channels: 1, frequency: 441.37, args: ['-f', 's16le'] });
    for (let at = 0; at < raw.length; at += 10_001)
      await red.send('decoder', { payload: raw.subarray(at, at + 10_001) });
    await red.event('decoder', 'track');
    await red.send('decoder', { action: 'end' });
    const samples = await heard(take);
    assert.equal(samples.length, 2 * RATE);
    assertSamples(samples, sine(441.37, 0.5));
  });

  it('plays an encoded stream from a file node, and ends it after a pause', async () => {
    const filename = makeAudio(join(scratchFolder(), 'a.flac'), {
      seconds: 2,
      expression: '0.5*sin(2*PI*333*t)+0.01*random(0)',
    });
    const file = { type: 'file in', filename, filenameType: 'str', format: 'stream', to: 'decoder' };
    const take = await start({ format: 'stream', timeout: 0.2 }, { file });
    await red.send('file', {});
    const samples = await heard(take);
    assertNear(samples.length, 2 * RATE, 1);
    assertNear(amplitude(samples, 333), 0.5, 0.01);
    assert.deepEqual([red.events('decoder', 'track').length, red.errors], [1, []]);
  });

  it('reports a stream that is not audio, and plays the next', async () => {
    const take = await start({ format: 'stream' });
    await red.send('decoder', { payload: Buffer.from('nonsense'), complete: true });
    await red.send('decoder', { payload: bytes('a.mp3'), complete: true });
    assertNear(amplitude(between(await heard(take), 0.1, 0.4), 440), 0.5, 0.04);
    assert.match(
      red.errors.join(),
      /^Cannot play what was sent: it is not audio[^,]*, or it is damaged\. Check the format setting\.$/,
    );
  });
});
