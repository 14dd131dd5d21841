import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { renameSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { amplitude, assertNear, assertSamples, between, makeAudio, peak, sine } from '../support/audio.mjs';
import { RATE } from '../support/flow.mjs';
import { sharedNodeRed } from '../support/node-red.mjs';
import { bundledFfmpeg, FFMPEG, needs } from '../support/programs.mjs';
import { briefTracks, musicFolder, playOnce, render, Take } from '../support/render.mjs';
import { scratchFolder } from '../support/scratch.mjs';

const LENGTHS = [1.01, 1.03, 1.07];

/** One sine cut into three files, so that any gap or overlap shows in its phase. */
function splitSine(extension) {
  const starts = [0, 1.01, 2.04];
  const files = LENGTHS.map((seconds, index) => [
    `${index}.${extension}`,
    { seconds, expression: `0.5*sin(2*PI*333*(t+${starts[index]}))` },
  ]);
  return musicFolder(Object.fromEntries(files));
}

describe('radio-playlist', () => {
  const red = sharedNodeRed();

  for (const [name, ffmpeg] of [
    ["the machine's ffmpeg", FFMPEG],
    ['the bundled ffmpeg', bundledFfmpeg()],
  ]) {
    describe(`with ${name}`, () => {
      const play = (source) => render(red, { music: playOnce(source), station: { ffmpeg } });

      it('joins FLAC files without a gap', async () => {
        const { samples } = await play(splitSine('flac'));
        assert.equal(samples.length, Math.round(3.11 * RATE));
        assertSamples(samples, sine(333, 0.5));
      });

      it('joins LAME MP3 files without a gap', async function () {
        needs(this, 'lame');
        const folder = splitSine('wav');
        for (const wav of [0, 1, 2].map((index) => join(folder, `${index}.wav`))) {
          execFileSync('lame', ['--quiet', '-V2', wav, wav.replace('.wav', '.mp3')]);
          rmSync(wav);
        }
        const { samples } = await play(folder);
        assert.equal(samples.length, Math.round(3.11 * RATE));
        // MP3 rings a little where a file's edge cuts the wave.
        const atEdge = (index) => [1.01, 2.04, 3.11].some((edge) => Math.abs(index - edge * RATE) < 50);
        assertSamples(samples, (index) => (atEdge(index) ? samples[index] : sine(333, 0.5)(index)), 0.03);
      });

      it('plays any format, rate and channel count at its own pitch and level', async () => {
        const files = {
          'a.wav': { rate: 8000, channels: 1 },
          'b.flac': { rate: 96000, channels: 6 },
          'c.ogg': { rate: 22050 },
          'd.opus': { rate: 48000 },
          'e.m4a': { rate: 32000, channels: 1 },
          'f.aiff': { rate: 11025 },
          'g.wav': { rate: 48000, channels: 10 },
          'h.mka': { args: ['-c:a', 'flac'] },
        };
        const { samples } = await play(musicFolder(files));
        assertNear(samples.length / RATE, 8, 0.05, 'the length');
        Object.keys(files).forEach((file, index) => {
          assertNear(amplitude(between(samples, index + 0.2, index + 0.8), 440), 0.5, 0.03, file);
        });
        assert.deepEqual(red.errors, []);
      });
    });
  }

  it('loops without a gap, in real time', async () => {
    const source = makeAudio(join(scratchFolder(), 'loop.flac'), { seconds: 0.3, frequency: 330 });
    const take = await Take.start(red, { music: playOnce(source, { loop: true }) });
    await take.reaches(2);
    assertSamples(await take.finish(), sine(330, 0.5));
  });

  it('plays a folder and its subfolders in natural order, once each', async () => {
    const folder = briefTracks([
      'Track 10.wav',
      'track 2.wav',
      'CD 10/b.wav',
      'CD 9/a.wav',
      '.hidden/x.wav',
      '._z.wav',
    ]);
    symlinkSync(folder, join(folder, 'CD 9', 'up'));
    writeFileSync(join(folder, 'cover.JPG'), 'picture');
    await render(red, { music: playOnce(folder) });
    assert.deepEqual(red.titles('music'), ['a', 'b', 'track 2', 'Track 10']);
    assert.deepEqual(red.errors, []);
    await red.logged('info', /not audio: cover\.JPG/);
  });

  it('takes title and artist from the tags, or else from the file name', async () => {
    const tags = { title: 'Say "夜" \\ it\'s\nlate', artist: 'Åsa', mood: 'calm' };
    const tagged = Object.fromEntries(['a.flac', 'b.mp3', 'c.ogg', 'd.wav', 'e.m4a'].map((name) => [name, { tags }]));
    const folder = musicFolder({ ...tagged, 'f/03 - Ash, Birch & Cedar - Rain.wav': {}, 'g/-i $(x) 99%.wav': {} });
    await render(red, { music: playOnce(folder) });
    const tracks = red.events('music', 'track');
    assert.deepEqual(
      tracks.map(({ artist, title }) => [artist, title]),
      [...Array(5).fill([tags.artist, tags.title]), ['Ash, Birch & Cedar', 'Rain'], [undefined, '-i $(x) 99%']],
    );
    assert.deepEqual(
      tracks.slice(0, 3).map(({ mood }) => mood),
      ['calm', 'calm', 'calm'],
    );
    assert.equal(tracks[0].filename, join(folder, 'a.flac'));
  });

  it('shuffles every track before it repeats one', async () => {
    const names = [...'abcd'];
    const music = playOnce(briefTracks(names.map((name) => `${name}.wav`)), { order: 'shuffle', loop: true });
    await Take.start(red, { music });
    await red.event('music', 'track', 8);
    for (const start of [0, 4])
      assert.deepEqual(
        red
          .titles('music')
          .slice(start, start + 4)
          .sort(),
        names,
      );
  });

  it('skips one track for each command, with no silence', async () => {
    const tracks = [300, 500, 700, 900].map((frequency) => [`${frequency}.flac`, { seconds: 30, frequency }]);
    const take = await Take.start(red, { music: playOnce(musicFolder(Object.fromEntries(tracks))) });
    await red.send('music', { action: 'skip' });
    await red.event('music', 'track', 2);
    await Promise.all([red.send('music', { payload: 'skip' }), red.send('music', { payload: 'skip' })]);
    await red.event('music', 'track', 3);
    await take.goesOn(0.5);
    assert.deepEqual(red.titles('music'), ['300', '500', '900']);
    const samples = await take.finish();
    assertNear(amplitude(samples.subarray(-RATE / 4), 900), 0.5, 0.01);
    for (let at = 0; at + 200 < samples.length; at += 200) assert.ok(peak(samples.subarray(at, at + 200)) > 0.2);
  });

  it('finds new files on the next pass', async () => {
    const folder = briefTracks(['a.wav']);
    await Take.start(red, { music: playOnce(folder, { loop: true }) });
    renameSync(makeAudio(join(scratchFolder(), 'b.wav'), { seconds: 0.1 }), join(folder, 'b.wav'));
    await red.until(() => red.titles('music').includes('b'));
    assert.deepEqual(red.errors, []);
  });

  it('plays the old track on until a new source can be played', async () => {
    const folder = musicFolder({ 'old.flac': { seconds: 30, frequency: 333 }, 'new.flac': { seconds: 30 } });
    const take = await Take.start(red, { music: playOnce(join(folder, 'old.flac')) });
    await take.deploy({ music: playOnce(join(folder, 'typo.flac')) });
    await red.fault('music', /typo\.flac: it does not exist/);
    await take.goesOn(0.3);
    const changed = take.seconds;
    await take.deploy({ music: playOnce(join(folder, 'new.flac')) });
    await red.status('music', 'green', /new/);
    await take.goesOn(0.5);
    const samples = await take.finish();
    assertSamples(between(samples, 0, changed - 0.01), sine(333, 0.5));
    assertNear(amplitude(samples.subarray(-RATE / 4), 440), 0.5, 0.01);
  });
});
