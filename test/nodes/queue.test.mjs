import assert from 'node:assert/strict';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { assertSamples, sine } from '../support/audio.mjs';
import { functionNode, RATE } from '../support/flow.mjs';
import { BUNDLED, NodeRed, sharedNodeRed } from '../support/node-red.mjs';
import { briefTracks, musicFolder, Take } from '../support/render.mjs';
import { annotate, assertKept, KEPT, NO_URL, SENT } from '../support/requests.mjs';
import { scratchFolder } from '../support/scratch.mjs';
import { serveFtp, serveHttp } from '../support/servers.mjs';
import { until } from '../support/wait.mjs';

describe('radio-queue', () => {
  const red = sharedNodeRed({ palette: ['httprequest'] });
  let count = 0;
  // A queue keeps its requests under its id, so each test has its own.
  let id;
  beforeEach(() => (id = `queue${++count}`));
  const flow = (settings) => ({ [id]: { type: 'radio-queue', to: 'encoder', ...settings } });
  const start = (settings, rest, on = red) => Take.start(on, { ...flow(settings), ...rest });
  const command = (action, payload, on = red) => on.send(id, { action, payload });
  const long = (names) =>
    briefTracks(
      [...names].map((name) => `${name}.wav`),
      30,
    );

  async function waiting(on = red) {
    const asked = on.events(id, 'queue').length;
    await command('list', undefined, on);
    return on.event(id, 'queue', asked + 1);
  }
  const names = (items) => items.map(({ uri }) => uri.at(-5)).join('');

  it('pushes, pushes next, lists, removes, skips and clears', async () => {
    await start({ folders: [scratchFolder(), long('abcde')] });
    await red.send(id, { payload: Buffer.from('a.wav\n') });
    await red.event(id, 'track');
    await command('push', ['b.wav', { uri: 'c.wav', title: 'Mine' }]);
    await command('push', 'd.wav');
    await command('pushNext', 'e.wav');
    const items = await waiting();
    assert.deepEqual([names(items), items[2].title], ['ebcd', 'Mine']);
    await red.status(id, 'green', /▶ a · 4 waiting/);
    await command('remove', items[1].id);
    for (const number of [2, 3]) {
      await command('skip');
      await red.event(id, 'track', number);
    }
    await command('clear');
    assert.deepEqual([await waiting(), red.titles(id), red.events(id, 'idle')], [[], ['a', 'e', 'Mine'], []]);
    await command('skip');
    await red.event(id, 'idle');
  });

  it('plays paths and file:, http:, ftp: and annotate: requests without a gap, and shows no password', async function () {
    const parts = [0, 1, 2, 3, 4].map((at) => [
      `${at} é.flac`,
      { seconds: 0.5, expression: `0.5*sin(2*PI*333*(t+${at / 2}))` },
    ]);
    const folder = musicFolder(Object.fromEntries(parts));
    const [{ url }, ftp] = [await serveHttp(folder), await serveFtp(this, folder)];
    const take = await start({ folders: folder });
    await command('push', [
      join(folder, '0 é.flac'),
      pathToFileURL(join(folder, '1 é.flac')).href,
      `${url}/2%20%C3%A9.flac?token=s3cret`,
      `ftp://dj:s3cret@127.0.0.1:${ftp}/3 é.flac`,
      `annotate:title="A \\"b\\": c\\nd",file_id=3541:ftp://dj:s3cret@127.0.0.1:${ftp}/4%20é.flac`,
      `ftp://dj:wrong@127.0.0.1:${ftp}/4.flac`,
      `ftp://dj:s3cret@127.0.0.1:${ftp}/none.flac`,
    ]);
    await red.event(id, 'idle');
    assert.deepEqual(red.titles(id), ['0 é', '1 é', '2 é', '3 é', 'A "b": c\nd']);
    assert.deepEqual(
      red
        .events(id, 'failed')
        .map(({ cause }) => cause.slice(0, 3))
        .sort(),
      ['530', '550'],
    );
    assert.doesNotMatch(JSON.stringify([red.messages, red.logs]), /s3cret/);
    const samples = await take.finish();
    assertSamples(samples.subarray(samples.findIndex(Boolean) - 1).subarray(0, 2.5 * RATE), sine(333, 0.5));
  });

  it('gives up a download that is too slow, too large or no file, and goes on', async () => {
    const endless = (headers) => (_, response) => response.writeHead(200, headers).write(Buffer.alloc(300_000));
    const { url } = await serveHttp(briefTracks(['good.wav']), {
      '/slow': () => {},
      '/large': endless({}),
      '/announced': (_, response) => response.writeHead(200, { 'Content-Length': 1e9 }).write('x'),
      '/live': endless({ 'icy-name': 'Radio' }),
      '/page': (_, response) => response.end('<html>no music</html>'),
      '/loop': (_, response) => response.writeHead(302, { Location: '/loop' }).end(),
      '/local': (_, response) => response.writeHead(302, { Location: 'file:///no/such.wav' }).end(),
    });
    await start({ timeout: 1, maxSize: 0.1 });
    const causes = {
      slow: 'the download took longer than 1 s',
      large: 'it is larger than 0.1 MB',
      announced: 'it is larger than 0.1 MB',
      live: 'it is a live stream, not a file',
      page: 'it is not audio, or it is damaged',
      loop: 'it redirects more than 10 times',
      local: 'file: is not among the URL schemes that are allowed (http, https, ftp)',
      missing: 'the server answered 404',
    };
    await command(
      'push',
      [...Object.keys(causes), 'good.wav'].map((name) => `${url}/${name}`),
    );
    await red.event(id, 'track');
    assert.deepEqual(
      red.errors.toSorted(),
      Object.entries(causes)
        .map(([name, cause]) => `Skipped ${url}/${name}: ${cause}.`)
        .sort(),
    );
  });

  it('asks the flow for more when it runs low, which an http request node answers', async () => {
    let number = 0;
    const { url } = await serveHttp('', {
      '/next': (_, response) => response.end(`annotate:title=${++number}:a.wav\n`),
    });
    await start(
      { folders: [briefTracks(['a.wav'], 0.4)], eventsTo: 'low' },
      {
        low: functionNode("return msg.topic === 'low' ? {} : null;", 'ask'),
        ask: { type: 'http request', method: 'GET', ret: 'txt', url: `${url}/next`, to: id },
      },
    );
    await red.event(id, 'track', 4);
    assert.deepEqual([red.titles(id).slice(0, 4), red.events(id, 'idle')], [['1', '2', '3', '4'], []]);
    assert.ok(number <= red.titles(id).length + 2);
  });

  it("reads a command's output as IceS does, and backs off while it fails", async () => {
    const folder = briefTracks(['a b.wav'], 5);
    const script = join(folder, 'next.sh');
    writeFileSync(script, `echo >> ${folder}/runs; echo "no database" >&2; exit 1`);
    const take = await start({ command: `sh ${script}` });
    await red.fault(id, /The command gave no request\. no database/);
    await take.goesOn(1);
    assert.ok(readFileSync(join(folder, 'runs')).length <= 5);
    writeFileSync(script, `printf '%s\\r\\n' "${folder}/a b.wav" "Band - Song" 0.25`);
    const { artist, title } = await red.event(id, 'track', 3);
    assert.deepEqual([artist, title], ['Band', 'Song']);
  });

  it('survives kill -9, and leaves no download behind', async () => {
    const [folder, temporary] = [long('abc'), scratchFolder()];
    const { url } = await serveHttp(folder);
    const downloads = () => readdirSync(temporary, { recursive: true }).filter((name) => name.endsWith('.wav'));
    const first = await NodeRed.start({ env: { ...BUNDLED.env, TMPDIR: temporary } });
    await start({ folders: [folder] }, {}, first);
    await command('push', [`${url}/a.wav`, 'annotate:title=Bee:b.wav', `${url}/c.wav`], first);
    await first.event(id, 'track');
    await until(() => downloads().length === 2);
    await until(() => readFileSync(join(first.userDir, `airchain/state/${id}.json`), 'utf8').includes('c.wav'));
    await first.stop('SIGKILL');

    const second = await NodeRed.start({ userDir: first.userDir, env: { ...BUNDLED.env, TMPDIR: temporary } });
    for (const number of [1, 2, 3]) {
      await second.event(id, 'track', number);
      await command('skip', undefined, second);
    }
    assert.deepEqual(second.titles(id), ['a', 'Bee', 'c']);
    await until(() => downloads().length === 0, 'the downloads to be deleted');
    await second.stop();
    assert.deepEqual(readdirSync(temporary), []);
  });

  describe('with trust set to public', () => {
    async function refusal(payload) {
      const before = red.errors.length;
      await command('push', payload);
      return red.until(() => red.errors[before]);
    }

    it('fetches no URL, also from a playlist', async () => {
      const folder = briefTracks(['a.wav']);
      const { url, asked } = await serveHttp(folder);
      const list = `#EXTM3U\n#EXTINF:1,a\n${url}/a.wav\n`;
      writeFileSync(join(folder, 'list.m3u'), list);
      await start({ trust: 'public', folders: [folder] });
      const file = pathToFileURL(join(folder, 'a.wav')).href;
      for (const payload of [`${url}/a.wav`, { uri: `"${url}/a.wav"` }, annotate(KEPT, `${url}/a.wav`), file, list])
        assert.match(await refusal(payload), NO_URL);
      assert.match(await refusal('list.m3u'), /Skipped .*list\.m3u: it is not audio/);
      assert.deepEqual([asked, red.titles(id)], [[], []]);
    });

    it("holds the command's requests to the same rule, and to the folders", async () => {
      const folder = briefTracks(['a.wav']);
      const answer = (text) => writeFileSync(join(folder, 'answer'), text);
      const settings = { trust: 'public', command: `cat ${folder}/answer` };
      answer(`${annotate(SENT, join(folder, 'a.wav'))}\nOther\n0.01`);
      const take = await start(settings);
      await red.fault(id, /no folders are set/);
      await take.deploy(flow({ ...settings, folders: [folder] }));
      assertKept(await red.event(id, 'track'));
      answer('http://127.0.0.1:1/a.wav');
      await red.fault(id, NO_URL);
    });
  });
});
