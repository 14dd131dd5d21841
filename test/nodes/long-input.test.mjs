import assert from 'node:assert/strict';
import { readFileSync, writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { makeAudio } from '../support/audio.mjs';
import { flacWithComments } from '../support/flac.mjs';
import { sharedNodeRed } from '../support/node-red.mjs';
import { briefTracks, playOnce, render, Take } from '../support/render.mjs';
import { afterTest, freePort, scratchFolder } from '../support/scratch.mjs';
import { isListening, serveHttp } from '../support/servers.mjs';
import { until } from '../support/wait.mjs';

describe('very long input', () => {
  const red = sharedNodeRed();
  const numbered = (count, make) => Array.from({ length: count }, (_, index) => make(index));

  for (const [what, outer, inner, message] of [
    ['lines', '\n'.repeat(2_000_001), '', /more than 2,000,000 lines/],
    ['elements', `<playlist>${'<a>'.repeat(100)}`, '', /in line 1, elements are nested more than 100 deep/],
    ['inner lists', 'inner.m3u\n'.repeat(1000), '#'.repeat(2 ** 22), /with the lists in it, it is larger than 64 MB/],
    ['parts of a path', 'C:\\a'.repeat(2000), '', /its path is longer than 4,096 characters/],
    ['keys', `annotate:${numbered(201, (index) => `k${index}=1`)}:a.mp3`, '', /it has more than 200 keys/],
    [
      'inherited keys',
      `annotate:${numbered(200, (index) => `k${index}=1`)}:inner.m3u`,
      'a.mp3\n'.repeat(25_000),
      /more than 5,000,000 keys in all/,
    ],
  ]) {
    it(`is refused by name in a playlist with too many ${what}`, async () => {
      const folder = scratchFolder();
      writeFileSync(join(folder, 'outer.m3u'), outer);
      writeFileSync(join(folder, 'inner.m3u'), inner);
      await Take.start(red, { music: playOnce(join(folder, 'outer.m3u')) });
      await red.fault('music', message);
    });
  }

  it("in a file's tags is cut to 1,000 keys, and a key that is no number is ignored", async () => {
    const odd = ['TITLE=Song', `LIQ_AMPLIFY=${'1'.repeat(40_000)}x`, `NOTE=a${'\0'.repeat(200_000)}a`];
    const path = flacWithComments([...odd, ...numbered(2000, (index) => `K${index}=1`)]);
    const before = await red.ask('cpu');
    await render(red, { music: playOnce(path, { to: 'gain' }), gain: { type: 'radio-gain', to: 'encoder' } });
    assert.ok((await red.ask('cpu')) - before < 5);
    const { title, k996, k997, note } = await red.event('gain', 'track');
    assert.deepEqual([title, k996, k997, note], ['Song', '1', undefined, undefined]);
    await red.logged('warn', /The key liq_amplify of .*tagged\.flac is ignored/);
  });

  it("in a file's list of artists is read only as far as the limit", async () => {
    const size = ({ length }) => String.fromCharCode(...[21, 14, 7, 0].map((shift) => (length >> shift) & 127));
    const artists = numbered(200_000, (index) => `\0Band ${index}`).join('');
    const frame = `TPE1${size(artists)}\0\0${artists}`;
    const path = makeAudio(join(scratchFolder(), 'Song.mp3'), { seconds: 0.2, args: ['-id3v2_version', '0'] });
    writeFileSync(path, `ID3\x04\0\0${size(frame)}${frame}${readFileSync(path, 'latin1')}`, 'latin1');
    const before = await red.ask('cpu');
    await render(red, { music: playOnce(path) });
    assert.ok((await red.ask('cpu')) - before < 5);
    assert.match((await red.event('music', 'track')).artist, /^Band 0/);
  });

  it('in a calendar leaves out the event that has it, and the others stay', async () => {
    const start = new Date(Date.now() + 600_000).toISOString().replace(/[-:]|\.\d+/g, '');
    const events = [
      'SUMMARY:Endless\nDTSTART:19700101T000000Z\nRRULE:FREQ=SECONDLY',
      'SUMMARY:Rare\nDTSTART:19700101T000000Z\nRRULE:FREQ=DAILY;INTERVAL=999999999999',
      'SUMMARY:Never\nDTSTART:20200101T000000Z\nRRULE:FREQ=DAILY;BYMONTH=2;BYMONTHDAY=30',
      `SUMMARY:${'a'.repeat(1001)}\nDTSTART:${start}`,
      `SUMMARY:News\nDTSTART:${start}`,
    ].map((event) => `BEGIN:VEVENT\n${event}\nEND:VEVENT\n`);
    const calendar = join(scratchFolder(), 'week.ics');
    writeFileSync(calendar, `BEGIN:VCALENDAR\n${events.join('')}END:VCALENDAR\n`);
    await Take.start(red, { shows: { type: 'radio-playout', source: scratchFolder(), calendar, to: 'encoder' } });
    assert.equal((await red.event('shows', 'missing')).title, 'News');
    await red.logged('warn', /"Endless" cannot be read: its rule takes more than 200,000 steps/);
    await red.logged('warn', /its title is longer than 1,000 characters/);
  });

  it("in a web API's answer is refused by name", async () => {
    const endless = (_, response) => response.write(Buffer.alloc(9 * 2 ** 20));
    const { url } = await serveHttp('', { '/bucket/': endless });
    const credentials = { s3Key: 'a', s3Secret: 'b' };
    await Take.start(red, { shows: { type: 'radio-playout', source: `${url}/bucket`, credentials, to: 'encoder' } });
    await red.fault('shows', /its answer is larger than 8 MB/);
  });

  it('from one console client does not keep another waiting', async () => {
    const port = await freePort();
    const queue = { type: 'radio-queue', folders: [briefTracks(['a.wav'], 30)], minimum: 0 };
    await red.deploy({ queue, console: { type: 'radio-console', port } });
    await until(() => isListening(port));
    const [hasty, other] = [connect(port, '127.0.0.1').resume(), connect(port, '127.0.0.1').resume()];
    afterTest(() => [hasty, other].forEach((socket) => socket.destroy()));
    hasty.once('data', () => other.write('queue.push annotate:title=Other:a.wav\n'));
    hasty.write(`${'\n'.repeat(10_000)}queue.push annotate:title=Hasty:a.wav\n`);
    assert.equal((await red.event('queue', 'queued')).title, 'Other');
  });
});
