import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { makeAudio } from '../support/audio.mjs';
import { loudestFrequency, screenshot } from '../support/editor.mjs';
import { hearsTone } from '../support/hearing.mjs';
import { Listener } from '../support/listener.mjs';
import { sharedNodeRed } from '../support/node-red.mjs';
import { FFMPEG } from '../support/programs.mjs';
import { scratchFolder } from '../support/scratch.mjs';
import { runProgram, serveHttp } from '../support/servers.mjs';
import { sharedBrowser } from '../support/shared-browser.mjs';
import { get, SourceClient } from '../support/source-client.mjs';
import { ADMIN, serverFlow, startServer } from '../support/stream-server.mjs';
import { until } from '../support/wait.mjs';

const PHONE = { width: 360, height: 700 };
const SCRIPT = '<script>document.title = "owned"</script><img src=x onerror=alert(1)>';

describe("the server's pages in Chromium", () => {
  const [red, visit] = [sharedNodeRed(), sharedBrowser()];
  const fitsThePhone = async (page) =>
    assert.ok(await page.evaluate(() => document.documentElement.scrollWidth <= innerWidth));

  it('show titles and user agents as text on a phone, move and kick, and chart and download a log', async () => {
    const logged = {
      tone: { type: 'radio-tone', title: '=1+1', to: 'wav' },
      wav: { type: 'radio-encoder', codec: 'wav', to: ['/tone', 'log'] },
      log: { type: 'radio-log', timeZone: 'UTC' },
    };
    const port = await startServer(
      red,
      { '/*': {}, '/secret': { hidden: true }, '/tone': { hidden: true } },
      {},
      logged,
    );
    const source = await SourceClient.start(port, '/a', { frequency: 300, headers: { 'ice-name': 'Morning' } });
    for (const mount of ['/b', '/secret']) await SourceClient.start(port, mount, { frequency: 2000 });
    const listener = await Listener.join(port, '/a', { 'User-Agent': SCRIPT });
    await get(port, `/admin/metadata?mount=/a&mode=updinfo&song=${encodeURIComponent(SCRIPT)}`, ADMIN);

    const player = await visit(`http://127.0.0.1:${port}/`, PHONE);
    await player.getByText(SCRIPT).waitFor();
    await until(async () => String(await player.locator('h2').allInnerTexts()) === 'Morning,/b');
    await fitsThePhone(player);
    await screenshot(player, 'public-page');

    const page = await visit(`http://127.0.0.1:${port}/admin`, PHONE);
    for (const [password, expected] of [
      ['guess', 'That is not the admin password.'],
      ['admin', '/a · Morning'],
    ]) {
      await page.getByLabel('Admin password').fill(password);
      await page.getByText('Log in').click();
      await page.getByText(expected).waitFor();
    }
    assert.equal(await page.getByText(SCRIPT).count(), 2);
    await page.getByRole('img', { name: /Listeners over time\. 0 listening on average/ }).waitFor();
    await page.locator('[name=from]').fill('2020-01-01');
    const [download] = await Promise.all([page.waitForEvent('download'), page.getByText('Download').click()]);
    assert.match(download.suggestedFilename(), /^log plays 20200101-\d{8}\.csv$/);
    assert.match(readFileSync(await download.path(), 'utf8'), /^\ufeff"date",.*\r\n.*,"'=1\+1",/);
    await fitsThePhone(page);
    await screenshot(page, 'admin-page');
    page.on('dialog', (dialog) => (dialog.type() === 'confirm' ? dialog.accept() : page.problems.push('an alert')));
    await page.getByText('Move listeners').first().click();
    await hearsTone(listener, 2000);
    await page.getByRole('button', { name: 'Kick', exact: true }).click();
    await until(() => listener.closed);
    await page.getByText('Kick source').first().click();
    await until(() => source.closed);
    assert.deepEqual(
      [await page.title(), await player.title(), page.problems],
      ['Streams and listeners', 'On air', []],
    );
  });

  it('let no other site kick a source, even when the browser remembers the login', async function () {
    const port = await startServer(red, { '/a': {} });
    const source = await SourceClient.start(port, '/a');
    const kick = `http://127.0.0.1:${port}/admin/killsource?mount=/a`;
    const html = `<meta name="referrer" content="no-referrer"><img src="${kick}"><a href="${kick}&link">go</a>`;
    const { url } = await serveHttp('', {
      '/': (_, response) => response.writeHead(200, { 'Content-Type': 'text/html' }).end(html),
    });
    const page = await visit(`http://${ADMIN}@127.0.0.1:${port}/admin/stats`);
    await page.goto(url);
    await page.click('a');
    await page.getByText('Use the admin page for this.').waitFor();
    // On plain HTTP to another machine, a browser does not say where a request comes from.
    const browser = { 'User-Agent': 'Mozilla/5.0', 'Accept-Language': 'en' };
    assert.equal((await get(port, '/admin/killsource?mount=/a', ADMIN, browser)).status, 403);
    assert.ok(!source.closed);
  });

  it('play unchained Opus on through a change of title', async () => {
    const tone = (frequency) => ({ type: 'radio-tone', frequency, to: 'opus' });
    const flow = { opus: { type: 'radio-encoder', codec: 'opus', chain: false, to: '/a' } };
    const port = await startServer(red, { '/a': {} }, {}, { ...flow, tone: tone(1000) });
    const page = await visit(`http://127.0.0.1:${port}/`);
    await page.getByText('1000 Hz tone').waitFor();
    await page.evaluate(() => document.querySelector('audio').play());
    await until(async () => Math.abs((await loudestFrequency(page)) - 1000) < 10, 'the first title to be heard');
    await red.deploy({ ...serverFlow(port, { '/a': {} }), ...flow, tone: tone(3000) });
    await page.getByText('3000 Hz tone').waitFor();
    await until(async () => Math.abs((await loudestFrequency(page)) - 3000) < 10, 'the second title to be heard');
  });

  it('play AAC, Ogg and WebM that a listener joins late', async () => {
    const port = await startServer(red, { '/*': { burst: 1 } });
    const streams = {
      aac: ['adts', 'aac'],
      opus: ['ogg', 'libopus'],
      webm: ['webm', 'libopus', '-cluster_time_limit', '500'],
    };
    const outputs = Object.entries(streams).flatMap(([mount, [format, codec, ...more]]) => [
      ...['-c:a', codec, '-b:a', '256k', ...more, '-f', format, `icecast://source:sesame@127.0.0.1:${port}/${mount}`],
    ]);
    runProgram(FFMPEG, [
      '-re',
      '-i',
      makeAudio(join(scratchFolder(), 'a.wav'), { seconds: 80, frequency: 3000 }),
      ...outputs,
    ]);
    await until(
      async () => JSON.parse((await get(port, '/admin/overview.json', ADMIN)).text).streams[2]?.duration >= 2,
    );
    const plays = async (mount) => {
      const page = await visit(`http://127.0.0.1:${port}/`);
      await page.locator('audio').first().waitFor();
      await page.evaluate((src) => Object.assign(document.querySelector('audio'), { src }).play(), `/${mount}`);
      await until(async () => Math.abs((await loudestFrequency(page)) - 3000) < 10, `${mount} to be heard`);
    };
    await Promise.all(Object.keys(streams).map(plays));
  });
});
