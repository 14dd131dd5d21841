import assert from 'node:assert/strict';
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { amplitude, assertNear, between, decode, decodeAll, ffmpeg } from '../support/audio.mjs';
import { RATE } from '../support/flow.mjs';
import { hlsFlow, nodeRedForHls, parsePlaylist, ticksIn } from '../support/hls.mjs';
import { borrowNodeRed } from '../support/node-red.mjs';
import { FFMPEG, needs } from '../support/programs.mjs';
import { musicFolder, playOnce } from '../support/render.mjs';
import { scratchFolder } from '../support/scratch.mjs';

describe('radio-hls', () => {
  const shared = nodeRedForHls();

  /** Plays `seconds` on the fast clock, and gives a reader of the folder. */
  async function cut(hls, { seconds = 9, red = shared, ...options } = {}) {
    const folder = scratchFolder();
    const read = (name) => readFileSync(join(folder, name), 'utf8');
    const flow = hlsFlow(
      { folder, segmentDuration: 2, ...hls },
      { source: { duration: seconds }, realtime: false, ...options },
    );
    await red.deploy(flow);
    const last = Math.floor(seconds / flow.hls.segmentDuration);
    const segments = (name) => (existsSync(join(folder, `${name}.m3u8`)) ? parsePlaylist(read(`${name}.m3u8`)) : []);
    const names = flow.source.to.filter((id) => id !== 'unfit').map((id) => flow[id].name ?? id);
    await red.until(
      () =>
        existsSync(join(folder, 'stream.m3u8')) &&
        (options.names ?? names).every((name) => segments(name).at(-1)?.number === last),
    );
    /** As a stream that is over, so that ffmpeg reads it from the start. */
    const ended = (name) => {
      const path = join(folder, `ended-${name}.m3u8`);
      writeFileSync(path, `${read(`${name}.m3u8`)}#EXT-X-ENDLIST\n`);
      return path;
    };
    return { folder, read, segments, ended };
  }

  function assertUnbroken(samples, seconds, rate = RATE) {
    assertNear(samples.length / rate, seconds, 0.12, 'the length');
    // A lost or doubled frame turns the phase, and so lowers the amplitude over the whole.
    assertNear(
      amplitude(between(samples, 0.1, seconds - 0.1, rate), 1000, rate),
      amplitude(between(samples, 0.5, 1, rate), 1000, rate),
      0.005,
      'the tone',
    );
    assert.ok(amplitude(between(samples, 0.5, 1, rate), 1000, rate) > 0.1);
  }

  for (const [container, codec, codecs] of [
    ['ts', 'aac', 'mp4a.40.2'],
    ['ts', 'mp3', 'mp4a.40.34'],
    ['packed', 'aac', 'mp4a.40.2'],
    ['packed', 'mp3', 'mp4a.40.34'],
    ['fmp4', 'aac', 'mp4a.40.2'],
  ]) {
    it(`cuts ${codec} in ${container} with no gap, at the same places in all variants`, async function () {
      needs(this, 'ffmpeg');
      const { folder, read, segments, ended } = await cut(
        { container },
        { variants: { lo: { codec, bitrate: 64 }, hi: { codec, channels: 2 } } },
      );
      const places = (name) =>
        segments(name).map(({ number, duration, date, discontinuity }) => [number, duration, date, discontinuity]);
      assert.deepEqual(places('lo'), places('hi'));
      assert.equal(places('lo').length, 5);
      segments('hi').forEach(({ date }, index, [first]) => assertNear(date - first.date, 2000 * index, 27, 'a date'));
      assertNear(segments('hi')[0].date, Date.now(), 60_000, 'the first date');
      for (const samples of decodeAll(['lo', 'hi'].map(ended))) assertUnbroken(samples, 9);
      for (const name of ['lo', 'hi']) {
        const [, bandwidth, listed] = new RegExp(`BANDWIDTH=(\\d+),CODECS="(.*)"\\n${name}.m3u8`).exec(
          read('stream.m3u8'),
        );
        const peak = Math.max(
          ...segments(name)
            .slice(0, -1)
            .map((each) => (8 * readFileSync(join(folder, each.name)).length) / each.duration),
        );
        assert.ok(
          bandwidth >= peak && bandwidth <= 1.12 * Math.max(peak, name === 'lo' ? 64_000 : 128_000),
          `${bandwidth} for ${peak}`,
        );
        assert.equal(listed, codecs);
      }
    });
  }

  it('begins each segment of H.264 with a key frame', async function () {
    needs(this, 'ffmpeg');
    const picture = { video: 'waves', videoSize: '160x90' };
    const { folder, read, segments, ended } = await cut(
      {},
      { variants: { hi: picture, lo: { ...picture, videoBitrate: 50 } } },
    );
    assert.match(read('stream.m3u8'), /CODECS="avc1\.[0-9a-f]{6},mp4a\.40\.2"/);
    assert.deepEqual(...['lo', 'hi'].map((name) => segments(name).map(({ duration }) => duration)));
    assertUnbroken(decode(ended('hi'), [], FFMPEG), 9);
    const picturesIn = (path) =>
      ffmpeg(['-xerror', '-i', path, '-an', '-vf', 'fps=25,scale=1:1,format=gray', '-f', 'rawvideo', 'pipe:1']).length;
    assertNear(picturesIn(ended('hi')) / 25, 9, 0.2, "the picture's length");
    assertNear(picturesIn(join(folder, segments('hi')[2].name)) / 25, 2, 0.05, "one segment's picture");
  });

  for (const container of ['ts', 'packed']) {
    it(`plays on where the timestamps of ${container} pass 33 bits`, async function () {
      needs(this, 'ffmpeg');
      // The stream's clock is 10 s ahead of the station's, so the wrap comes after 4.5 s.
      const red = await borrowNodeRed({
        env: { AIRCHAIN_FIRST_COUNT: String(Math.round((2 ** 33 / 90_000 - 14.5) * RATE)) },
      });
      const { folder, segments, ended } = await cut({ container }, { red });
      const ticks = segments('hi').map(({ name }) => ticksIn(readFileSync(join(folder, name))));
      assert.ok(ticks[2] > 2 ** 33 - 90_000 && ticks[3] < 180_000, String(ticks));
      assertNear(ticks[3] + 2 ** 33 - ticks[2], segments('hi')[2].duration * 90_000, 2, 'the step');
      assertUnbroken(decode(ended('hi'), [], FFMPEG), 9);
    });
  }

  it('puts the title in every segment, and each new one at its time', async function () {
    needs(this, 'ffmpeg');
    const track = (seconds, title) => ({ seconds, tags: { title, artist: 'Ænd' } });
    const source = playOnce(musicFolder({ 'a.flac': track(5, 'Première'), 'b.flac': track(4, '二番') }));
    const { folder, segments } = await cut({}, { source });
    const titles = segments('hi').map(({ name }) => {
      const tags = ffmpeg(['-i', join(folder, name), '-map', '0:d', '-c', 'copy', '-f', 'data', 'pipe:1']).toString();
      assert.match(tags, /TPE1.*Ænd/s);
      return String(tags.match(/Première|二番/g));
    });
    assert.deepEqual(titles, ['Première', 'Première', 'Première,二番', '二番', '二番']);
  });

  for (const [overhead, spare] of [
    [undefined, 4],
    [1, 1],
  ]) {
    it(`keeps its window and ${spare} more, and tells of every file`, async () => {
      const segmentName = '{{stream}} #{{position}}-{{duration}}-{{timestamp}}';
      const { folder, segments } = await cut(
        { segments: 3, overhead, segmentName },
        { seconds: 41, variants: { hi: { rate: 22050, bitrate: 32 } } },
      );
      // The last is short, and a playlist must hold three target durations.
      assert.deepEqual(
        segments('hi').map(({ number }) => number),
        [17, 18, 19, 20],
      );
      for (const { name, number, date } of segments('hi'))
        assertNear(Number(new RegExp(`^hi #${number}-2-(\\d+)\\.ts$`).exec(name)[1]), date / 1000, 1.1);
      const expected = 2 + 4 + spare;
      await shared.until(
        () => readdirSync(folder).length === expected,
        () => `${expected} files, not ${readdirSync(folder)}`,
      );
      const paths = (topic) => new Set(shared.events('hls', topic).map(({ path }) => path));
      const left = () => [...paths('created')].filter((path) => !paths('deleted').has(path));
      await shared.until(() => left().length === expected);
      assert.deepEqual(
        left().sort(),
        readdirSync(folder)
          .map((name) => join(folder, name))
          .sort(),
      );
      assert.equal(paths('created').size, 2 + 21);
    });
  }

  it('takes overrides, makes names safe, and leaves out an encoder that HLS cannot carry', async () => {
    const variants = { lo: { name: '../Très "bas"' }, hi: { name: 'stream' }, unfit: { codec: 'opus' } };
    const override = { name: '../Très "bas"', bandwidth: 77, codecs: 'mp4a.40.5' };
    const { read } = await cut({ variants: [override] }, { variants, names: ['_Très_bas_', 'stream-2'] });
    await shared.fault('hls', /"unfit" is left out: HLS takes AAC or MP3/);
    assert.match(read('stream.m3u8'), /BANDWIDTH=77000,CODECS="mp4a.40.5"\n_Tr%C3%A8s_bas_.m3u8\n/);
    assert.equal(read('stream.m3u8').match(/STREAM-INF/g).length, 2);
  });

  it('says what to change in settings that cannot work', async () => {
    for (const [settings, error] of [
      [{}, /"folder" is not set.*"server" or "s3Url"/],
      [{ folder: 'a', segmentName: '{{stream}}' }, /"segmentName" must have/],
      [{ folder: 'a', segmentName: '../{{stream}}{{position}}' }, /segmentName/],
      [{ s3Url: 'http://127.0.0.1:1/radio' }, /"s3Key" or "s3Secret" is not set/],
    ]) {
      await shared.deploy({ hls: { type: 'radio-hls', ...settings } });
      await shared.fault('hls', error);
    }
  });
});
