import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { amplitude, assertNear, assertSamples, between, decode, peak, sine } from '../support/audio.mjs';
import { functionNode, RATE } from '../support/flow.mjs';
import { MACHINE_FFMPEG, sharedNodeRed } from '../support/node-red.mjs';
import { bundledFfmpeg, needs } from '../support/programs.mjs';
import { musicFolder, playOnce, recorded, render } from '../support/render.mjs';
import { scratchFolder } from '../support/scratch.mjs';

describe('radio-encoder and radio-record', () => {
  const red = sharedNodeRed(MACHINE_FFMPEG);
  const tone = (rest) => ({ type: 'radio-tone', level: -6, duration: 2.01, to: 'encoder', ...rest });
  const LEVEL = 10 ** (-6 / 20);

  for (const [name, ffmpeg] of [
    ["the machine's ffmpeg", ''],
    ['the bundled ffmpeg', bundledFfmpeg()],
  ]) {
    it(`encodes MP3 to the last sample with ${name}`, async () => {
      const flow = { tone: tone(), station: { ffmpeg }, encoder: { codec: 'mp3', bitrate: 192 } };
      const { samples, closed, path } = await render(red, flow);
      assert.equal(samples.length, Math.round(2.01 * RATE));
      assertSamples(samples.subarray(0, -200), sine(440, LEVEL), 0.05);
      assert.deepEqual(closed, { path, bytes: readFileSync(path).length, duration: 2.01 });
      assertNear((closed.bytes * 8) / 2.01 / 1000, 192, 8, 'the bitrate');
    });
  }

  it('writes an MP3 header that mpg123 reads the exact length from', async function () {
    needs(this, 'mpg123');
    const { path } = await render(red, { tone: tone(), encoder: { codec: 'mp3' } });
    assert.equal(execFileSync('mpg123', ['-q', '-s', path]).length / 4, Math.round(2.01 * RATE));
  });

  for (const [rate, channels, bitrate, mp3Rate] of [
    [96000, 2, 128, 48000],
    [44100, 1, 24, 24000],
    [8000, 1, 8, 8000],
  ]) {
    it(`encodes a ${rate} Hz station at ${bitrate} kbit/s as ${mp3Rate} Hz`, async () => {
      const flow = { tone: tone(), station: { rate, channels }, encoder: { codec: 'mp3', bitrate } };
      const { samples } = await render(red, flow);
      assertNear(samples.length, 2.01 * mp3Rate, 2);
      assertNear(amplitude(samples, 440, mp3Rate), LEVEL, 0.05);
    });
  }

  it('gives whole frames, with the tags of the audio that is in them', async () => {
    const music = playOnce(musicFolder({ 'a.flac': { seconds: 1.01, frequency: 300 }, 'b.flac': { frequency: 2000 } }));
    await render(red, { music, encoder: { codec: 'mp3', to: 'chunks' }, chunks: { type: 'probe' } });
    const chunks = red.received('chunks').filter(({ payload }) => payload.length > 0);
    let position = 0;
    for (const { payload, encoded } of chunks) {
      assert.equal(payload.readUInt16BE(), 0xfffb);
      assert.deepEqual([encoded.position, encoded.samples % 1152, encoded.mime], [position, 0, 'audio/mpeg']);
      position += encoded.samples;
    }
    assert.deepEqual([...new Set(chunks.map(({ metadata }) => metadata.title))], ['a', 'b']);
    const change = chunks.find(({ metadata }) => metadata.title === 'b').encoded;
    const samples = decode(Buffer.concat(chunks.map(({ payload }) => payload)), ['-f', 'mp3']);
    const frame = (offset) => samples.subarray(change.position + offset * 1152, change.position + (offset + 1) * 1152);
    assert.ok(change.trackStart && amplitude(frame(-1), 2000) < 0.01 && amplitude(frame(-1), 300) > 0.4);
    assert.ok(amplitude(frame(1), 2000) > 0.4 && amplitude(frame(1), 300) < 0.01);
  });

  it('feeds many outputs the same bytes', async () => {
    const copy = { type: 'radio-record', path: join(scratchFolder(), 'new/folder/copy.mp3') };
    const { path } = await render(red, { tone: tone(), encoder: { codec: 'mp3', to: 'copy' }, copy });
    await red.event('copy', 'closed');
    assert.deepEqual(readFileSync(copy.path), readFileSync(path));
  });

  it('writes a WAV header with the real sizes', async () => {
    const bytes = readFileSync((await render(red, { tone: tone() })).path);
    const size = bytes.indexOf('data') + 4;
    assert.deepEqual([bytes.readUInt32LE(4), bytes.readUInt32LE(size)], [bytes.length - 8, bytes.length - size - 4]);
  });

  for (const codec of ['wav', 'mp3']) {
    it(`clips samples beyond full scale for ${codec}`, async () => {
      const code =
        'for (let i = 0; i < msg.payload.length; i += 4) msg.payload.writeFloatLE(msg.payload.readFloatLE(i) * 1e30, i);';
      const flow = {
        tone: tone({ to: 'loud' }),
        loud: functionNode(`${code} return msg;`, 'encoder'),
        encoder: { codec },
      };
      const { samples } = await render(red, flow);
      assertNear(amplitude(samples, 440), 4 / Math.PI, 0.1, "a square wave's fundamental");
      assert.deepEqual(red.errors, []);
    });
  }

  it('ends the stream when idle, begins another with new audio, and overwrites nothing', async () => {
    const folder = scratchFolder();
    writeFileSync(join(folder, 'show.wav'), 'precious');
    await red.deploy(recorded({ tone: tone({ duration: 1 }) }, join(folder, 'show.wav'), { realtime: false }));
    await red.status('encoder', 'grey', /stopped/);
    await red.send('tone', { payload: 'start' });
    await red.event('record', 'closed', 2);
    const paths = red.events('record', 'closed').map(({ path }) => path);
    assert.deepEqual(paths, [join(folder, 'show-2.wav'), join(folder, 'show-3.wav')]);
    for (const path of paths) assert.equal(decode(path).length, RATE);
    assert.equal(readFileSync(join(folder, 'show.wav'), 'utf8'), 'precious');
  });

  it('keeps the audio while the path is wrong, and writes it when that is put right', async () => {
    const folder = scratchFolder();
    const flow = { tone: tone({ duration: 0.5 }) };
    await red.deploy(recorded(flow, folder));
    await red.fault('record', /Cannot record to .*: it is not a file\. Check the path/);
    await red.event('tone', 'idle');
    await red.deploy(recorded(flow, join(folder, 'out.wav')));
    await red.status('record', 'green', /recording 0:00:01/);
    const samples = decode(join(folder, 'out.wav'));
    assertSamples(between(samples, 0, 0.5), sine(440, LEVEL));
    assert.equal(peak(between(samples, 0.5)), 0);
  });
});
