import assert from 'node:assert/strict';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { amplitude, assertNear, between, decode, describeFile, ffmpeg, makeFile, rms } from '../support/audio.mjs';
import { ffmpegWithoutDrawtext } from '../support/ffmpeg-builds.mjs';
import { RATE } from '../support/flow.mjs';
import { MACHINE_FFMPEG, sharedNodeRed } from '../support/node-red.mjs';
import { bundledFfmpeg, FFMPEG, needs } from '../support/programs.mjs';
import { musicFolder, playOnce, recorded, render, tonesInTurn } from '../support/render.mjs';
import { scratchFolder } from '../support/scratch.mjs';

const AWKWARD = 'Ü "x", y=\\1 ! filesink location=owned\'; %{pts}';

/** The links of an Ogg chain, each as a file of its own. */
function linksOf(path) {
  const bytes = readFileSync(path);
  const starts = [...bytes.toString('latin1').matchAll(/OggS\0/g)]
    .map(({ index }) => index)
    .filter((at) => bytes[at + 5] === 2);
  return starts.map((start, index) => bytes.subarray(start, starts[index + 1]));
}

/** The samples in a link, by the granule position of its last page. In Opus that includes the pre-skip. */
function statedLength(link) {
  const opusHead = link.indexOf('OpusHead');
  const preSkip = opusHead < 0 ? 0 : link.readUInt16LE(opusHead + 10);
  return Number(link.readBigInt64LE(link.lastIndexOf('OggS\0') + 6)) - preSkip;
}

describe('radio-encoder, with every codec,', () => {
  // An ffmpeg that is named draws no warning, even if it is the bundled one.
  const red = sharedNodeRed(MACHINE_FFMPEG);
  const tone = { type: 'radio-tone', level: -6, duration: 2, to: 'encoder' };
  const noise = { ...tone, shape: 'noise', duration: 6 };
  const twoTracks = tonesInTurn([
    { frequency: 300, duration: 2, title: 'First' },
    { frequency: 2000, duration: 2, title: AWKWARD },
  ]);

  for (const [settings, extension, description, rate = RATE] of [
    [{ codec: 'aac' }, 'aac', /aac \(LC\), 44100 Hz, stereo/],
    [{ codec: 'aac', rate: 32000, channels: 1, container: 'mpegts' }, 'ts', /mpegts.*aac.*32000 Hz, mono/s, 32000],
    [{ codec: 'opus', bitrate: 64 }, 'opus', /ogg.*opus, 48000 Hz, stereo/s, 48000],
    [{ codec: 'opus', container: 'webm' }, 'webm', /webm.*opus/s, 48000],
    [{ codec: 'vorbis', quality: 5, rate: 22050, channels: 1 }, 'ogg', /vorbis, 22050 Hz, mono/, 22050],
    [{ codec: 'flac' }, 'oga', /ogg.*flac, 44100 Hz, stereo, s16/s],
    [{ codec: 'flac', rate: 48000 }, 'flac', /#0, flac.*00:00:02\.00.*flac, 48000 Hz/s, 48000],
    [{ codec: 'wav', rate: 16000, channels: 1 }, 'wav', /pcm_s16le.*16000 Hz, (mono|1 channels)/, 16000],
    [{ codec: 'mp3', channels: 1, rate: 22050, bitrate: 48 }, 'mp3', /mp3, 22050 Hz, mono/, 22050],
  ]) {
    it(`encodes ${JSON.stringify(settings)} as .${extension}, tagged`, async () => {
      const { samples, path } = await render(red, { tone, encoder: settings }, extension);
      assert.match(describeFile(path), description);
      if (extension !== 'ts') assert.match(describeFile(path), /title\s*: 440 Hz tone/i);
      assertNear(samples.length / rate, 2, 0.07, 'the length');
      assertNear(amplitude(between(samples, 0.2, 1.8, rate), 440, rate), 0.5, 0.04);
      assert.deepEqual(
        red.logs.filter(({ id }) => id),
        [],
      );
    });
  }

  it('encodes AAC, Opus and Vorbis with the bundled ffmpeg too', async () => {
    for (const codec of ['aac', 'opus', 'vorbis']) {
      const { samples } = await render(red, {
        tone,
        encoder: { codec, rate: 48000 },
        station: { ffmpeg: bundledFfmpeg() },
      });
      assertNear(amplitude(samples.subarray(9000, 80_000), 440, 48000), 0.5, 0.04, codec);
      await red.clear();
    }
  });

  for (const [settings, forTone, forNoise] of [
    [{ codec: 'mp3', mode: 'cbr' }, [125, 135], [125, 135]],
    [{ codec: 'mp3', mode: 'abr', bitrate: 150 }, [30, 165], [120, 180]],
    [{ codec: 'mp3', quality: 0 }, [30, 100], [145, 330]],
    [{ codec: 'vorbis', quality: 8 }, [5, 90], [200, 500]],
    [{ codec: 'vorbis', bitrate: 128, minBitrate: 112, maxBitrate: 144 }, [85, 155], [105, 160]],
  ]) {
    it(`keeps to the bitrates of ${JSON.stringify(settings)}`, async () => {
      for (const [source, [lowest, highest]] of [
        [{ ...tone, duration: 6 }, forTone],
        [noise, forNoise],
      ]) {
        const { closed } = await render(red, { source, encoder: settings, station: { ffmpeg: bundledFfmpeg() } });
        const bitrate = closed.bytes / 125 / 6;
        assert.ok(bitrate >= lowest && bitrate <= highest, `${source.shape ?? 'the tone'} has ${bitrate} kbit/s`);
        await red.clear();
      }
    });
  }

  for (const codec of ['vorbis', 'opus', 'flac']) {
    it(`chains ${codec} at each title, with nothing lost`, async () => {
      const { path } = await render(red, { ...twoTracks, encoder: { codec, rate: 48000 } }, 'ogg');
      const links = linksOf(path);
      assert.deepEqual(
        links.map((link, index) => link.includes(`=${['First', AWKWARD][index]}`)),
        [true, true],
      );
      links.forEach((link, index) => {
        assert.equal(statedLength(link), 96_000);
        // The bundled ffmpeg decodes the padding of the last Vorbis block too, which the stated length leaves out.
        const keepsPadding = codec === 'vorbis' && FFMPEG === bundledFfmpeg();
        const samples = decode(link, [], FFMPEG).subarray(0, keepsPadding ? statedLength(link) : undefined);
        assertNear(samples.length, 96_000, 200);
        assertNear(amplitude(samples, [300, 2000][index], 48000), 0.5, 0.03);
      });
    });
  }

  it('can leave Ogg unbroken, with the titles only on its chunks', async () => {
    const flow = {
      ...twoTracks,
      encoder: { codec: 'opus', chain: false, to: 'chunks' },
      chunks: { type: 'probe' },
    };
    assert.equal(linksOf((await render(red, flow)).path).length, 1);
    assertNear(
      red.received('chunks').find(({ metadata }) => metadata.title === AWKWARD).encoded.position / 48000,
      2,
      0.12,
    );
  });

  it('takes free ffmpeg options', async () => {
    const { samples } = await render(red, {
      noise,
      encoder: { codec: 'mp3', options: '-af "lowpass=f=500, volume=2"' },
    });
    assert.ok(rms(samples.map((value, index) => value - (samples[index - 1] ?? 0))) < rms(samples) / 5);
  });

  for (const [settings, message] of [
    [{ codec: 'he-aac' }, /has no HE-AAC encoder\. Install an ffmpeg that is built with libfdk_aac/],
    [{ codec: 'he-aac-v2' }, /has no HE-AAC v2 encoder/],
    [{ codec: 'mp3', options: '-nonsense 1' }, /The encoder failed: Unrecognized option 'nonsense'/],
    [{ codec: 'mp3', options: '-af "a' }, /In "options", a quote is not closed/],
    [{ codec: 'opus', container: 'flv' }, /Opus cannot go into flv/],
    [{ codec: 'command', command: 'echo no licence >&2; exit 1' }, /The command has stopped: no licence/],
  ]) {
    it(`says what is wrong with ${JSON.stringify(settings)}`, async () => {
      const flow = { tone: { ...tone, duration: 0 }, encoder: settings, station: { ffmpeg: bundledFfmpeg() } };
      await red.deploy(recorded(flow, join(scratchFolder(), 'out')));
      await red.fault('encoder', message);
    });
  }

  it('encodes with GStreamer: an element, a muxer with tags that stay text, or a whole pipeline', async function () {
    needs(this, 'gst-launch-1.0');
    const { path } = await render(
      red,
      { ...twoTracks, encoder: { codec: 'gstreamer', element: 'vorbisenc quality=0.5', muxer: 'oggmux' } },
      'ogg',
    );
    const links = linksOf(path);
    assert.deepEqual(
      links.map((link, index) => link.includes(`TITLE=${['First', AWKWARD][index]}`)),
      [true, true],
    );
    assertNear(amplitude(decode(links[1]), 2000), 0.5, 0.03);
    assert.ok(!existsSync('owned'));
    await red.clear();
    const pipeline = 'volume volume=0.5 ! audioconvert ! lamemp3enc target=bitrate bitrate=128';
    const { samples } = await render(
      red,
      { tone, encoder: { codec: 'gstreamer', pipeline, to: 'chunks' }, chunks: { type: 'probe' } },
      'mp3',
    );
    assertNear(amplitude(between(samples, 0.2, 1.8), 440), 0.25, 0.03);
    assert.equal(red.received('chunks').at(-1).encoded.mime, 'audio/mpeg');
    await red.deploy(
      recorded({ tone: { ...tone, duration: 0 }, encoder: { codec: 'gstreamer', element: 'nosuchenc' } }, path),
    );
    await red.fault('encoder', /GStreamer pipeline has stopped: .*no element "nosuchenc"/);
  });

  it('encodes with any command', async function () {
    needs(this, 'lame');
    const flow = {
      ...twoTracks,
      encoder: { codec: 'command', command: 'lame --quiet -b 64 --resample 32 - - | cat', to: 'chunks' },
      chunks: { type: 'probe' },
    };
    const { samples } = await render(red, flow, 'mp3');
    assertNear(amplitude(between(samples, 2.2, 3.8, 32000), 2000, 32000), 0.5, 0.04);
    assertNear(
      red.received('chunks').find(({ metadata }) => metadata.title === AWKWARD).encoded.position / 32000,
      2,
      0.07,
    );
  });

  describe('and a picture,', () => {
    const picturesOf = (path, filters) =>
      ffmpeg(
        ['-i', path, '-an', '-vf', `fps=25,${filters},format=gray`, '-f', 'rawvideo', 'pipe:1'],
        undefined,
        bundledFfmpeg(),
      );

    for (const [settings, extension, description] of [
      [{ codec: 'aac', video: 'waves' }, 'ts', /mpegts.*h264.*160x90.*aac/s],
      [{ codec: 'mp3', video: 'waves', container: 'flv' }, 'flv', /flv.*h264.*mp3/s],
      [{ codec: 'vorbis', video: 'spectrum' }, 'ogv', /ogg.*theora.*vorbis/s],
    ]) {
      it(`keeps it in step with the sound, as ${JSON.stringify(settings)}`, async function () {
        needs(this, 'ffmpeg');
        const music = playOnce(musicFolder({ 'a.flac': { seconds: 22, expression: 'gte(t,20)*(random(0)-0.5)' } }));
        const { samples, path } = await render(
          red,
          { music, encoder: { videoSize: '160x90', channels: 1, ...settings } },
          extension,
        );
        assert.match(describeFile(path), description);
        const brightness = picturesOf(path, 'crop=160:70:0:0,scale=1:1');
        assertNear(brightness.length / 25, 22, 0.2, "the picture's length");
        assertNear(
          brightness.findIndex((value) => value > brightness[100] + 1) / 25,
          samples.findIndex((value) => Math.abs(value) > 0.1) / RATE,
          0.13,
          'its change',
        );
      });
    }

    it('sends it without the title, and warns once, if ffmpeg has no drawtext', async () => {
      const { samples, path } = await render(
        red,
        {
          music: playOnce(musicFolder({ 'a.flac': { seconds: 2 } })),
          station: { ffmpeg: ffmpegWithoutDrawtext() },
          encoder: { codec: 'aac', video: 'waves', container: 'flv', videoSize: '160x90' },
        },
        'flv',
      );
      assertNear(picturesOf(path, 'scale=1:1').length / 25, 2, 0.2, "the picture's length");
      assertNear(amplitude(samples.subarray(RATE / 2, RATE), 440), 0.5, 0.03);
      const warnings = red.logs.filter(({ level }) => level === 'warn').map(({ text }) => text);
      assert.deepEqual([warnings.length, red.errors], [1, []]);
      assert.match(warnings[0], /^The picture is sent without its title, .*: it has no drawtext filter\.$/);
    });

    it('shows a still image with the title on it', async function () {
      needs(this, 'ffmpeg');
      const grey = [
        '-f',
        'lavfi',
        '-i',
        'color=0x404040:s=200x200',
        '-frames:v',
        '1',
        '-c:v',
        'png',
        '-f',
        'image2pipe',
      ];
      const image = makeFile(join(scratchFolder(), 'logo %d.png'), grey, FFMPEG);
      const tracks = tonesInTurn(['I', AWKWARD].map((title) => ({ duration: 6, title })));
      const { path } = await render(
        red,
        { ...tracks, encoder: { codec: 'aac', channels: 1, video: 'image', image } },
        'ts',
      );
      assertNear(picturesOf(path, 'crop=100:100:270:100,scale=1:1')[50], 0x40, 4);
      const strip = picturesOf(path, 'crop=640:40:0:300');
      const whiteIn = (frame) =>
        strip.subarray(frame * 25_600, (frame + 1) * 25_600).filter((value) => value > 200).length;
      assert.ok(whiteIn(25) > 10 && whiteIn(250) > 10 * whiteIn(25), `${whiteIn(25)} and ${whiteIn(250)} white points`);
    });
  });
});
