import assert from 'node:assert/strict';
import { readdirSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { join } from 'node:path';
import { amplitude, assertNear, makeAudio } from '../support/audio.mjs';
import { openBrowser, screenshot } from '../support/editor.mjs';
import { hearsTone, newestAudio } from '../support/hearing.mjs';
import { Listener } from '../support/listener.mjs';
import { borrowNodeRed } from '../support/node-red.mjs';
import { runNginx } from '../support/nginx.mjs';
import { listenOnLoopback, scratchFolder } from '../support/scratch.mjs';
import * as studio from '../support/studio.mjs';
import { until } from '../support/wait.mjs';

const { addAccount, CART_HZ, fakeMicrophone, logInOnPage, MUSIC_HZ, PICK_HZ, slotFor, studioFlow } = studio;
const VOICE_HZ = 1000;

/** Passes connections on to the port, until `cut` drops the browser's side and leaves the server's open. */
async function unsteadyLine(port) {
  const open = new Set();
  const server = createServer((near) => {
    const far = connect(port, '127.0.0.1').on('error', () => near.destroy());
    open.add(near.on('error', () => {}).on('close', () => open.delete(near)));
    near.pipe(far).pipe(near);
  });
  return { port: await listenOnLoopback(server), cut: () => open.forEach((near) => near.destroy()) };
}

describe('the studio, in Chromium', () => {
  it('takes a presenter from the login through a show, a deploy and a dropped line to the end of the slot', async function () {
    this.timeout(120_000);
    const voice = makeAudio(join(scratchFolder(), 'voice.wav'), {
      seconds: 100,
      frequency: VOICE_HZ,
      level: 0.4,
      rate: 48000,
      channels: 1,
    });
    const hour = 3_600_000 * Math.ceil(Date.now() / 3_600_000 + 1);
    const slots = [slotFor('evening', -600, 1800), slotFor('evening', 0, 3600, hour)];
    const [visit, red, flow] = await Promise.all([
      openBrowser(this, fakeMicrophone(voice)),
      borrowNodeRed(),
      studioFlow({
        live: { slots, buffer: 2 },
        studio: { playout: 'playout' },
        server: { trustedProxies: ['127.0.0.1'] },
      }),
    ]);
    await red.deploy(flow);
    const login = await addAccount(red, 'evening');
    const listener = await Listener.join(flow.server.port, '/radio.wav', {});
    const line = await unsteadyLine(await runNginx(this, 'docs/production.md', '8000', flow.server.port));
    const page = await visit(`http://127.0.0.1:${line.port}/studio`, { width: 1100, height: 1000 });
    const shows = (selector, text) => page.locator(selector).filter({ hasText: text }).waitFor();
    const click = (name, within = page) => within.getByRole('button', { name, exact: true }).click();

    await logInOnPage(page, { ...login, password: 'wrong' });
    await shows('#message', 'The name or the password is wrong.');
    await screenshot(page, 'studio-login');
    await logInOnPage(page, login);
    await shows('#sign', 'Off air');
    await shows('#listeners', '1 listening');
    await shows('#next', /^Next: Band - /);
    assert.equal(await page.evaluate(() => document.cookie), '');

    await click('Test the microphone');
    await page.locator('#microphones').selectOption({ label: 'Fake Audio Input 2' });
    await page.waitForFunction(() => Math.abs(document.querySelector('#level').value + 8) < 1);
    assert.deepEqual(red.events('live', 'connected'), []);
    await click('Go on air');
    await shows('#sign', /^On air$/);
    await hearsTone(listener, VOICE_HZ, 0.4);
    await hearsTone(listener, MUSIC_HZ, 0.3 / 4);
    await page.getByLabel('Title that listeners see').fill('Zoë - <i>Late</i> 1');
    await page.keyboard.press('1');
    await click('Set title');
    await red.until(() => red.titles('mix').slice(-2).join() === 'Live,<i>Late</i> 11');
    // The music's time is shown under the voice, and the digit that was typed has fired no cart.
    await shows('#current', /^Band - /);
    await shows('#remaining', /^−\d:\d\d$/);
    assert.deepEqual(red.titles('carts'), []);

    // A lost or doubled piece of the tone would shift its phase, and so lower its level in the 10 ms around it.
    const before = listener.bytes;
    for (const type of ['full', 'flows', 'nodes']) {
      await red.deploy({ ...flow, studio: { ...flow.studio, name: type }, live: { ...flow.live, name: type } }, type);
      await listener.hears(88_200);
    }
    const during = newestAudio(listener, Math.floor((listener.bytes - before) / 4));
    for (let at = 0; at + 441 < during.length; at += 220)
      assertNear(amplitude(during.subarray(at, at + 441), VOICE_HZ), 0.4, 0.04, `the voice at sample ${at}`);
    assert.deepEqual(red.events('live', 'disconnected'), []);

    await page.getByRole('searchbox').fill('pick');
    await click('Search');
    const rowOf = (part, title) => page.locator(`${part} li`).filter({ hasText: title });
    const queueIs = (...titles) =>
      until(
        async () =>
          (await page.locator('#queue li span').allTextContents()).join() ===
          titles.map((title) => `Pick - ${title}`).join(),
      );
    for (const title of ['Anchor', 'Buoy', '<b>Cove</b>']) {
      await click('Add', rowOf('#library', title));
      await rowOf('#queue', title).waitFor();
    }
    await click('Move up', rowOf('#queue', 'Cove'));
    await queueIs('Anchor', '<b>Cove</b>', 'Buoy');
    await click('Move down', rowOf('#queue', 'Anchor'));
    await queueIs('<b>Cove</b>', 'Anchor', 'Buoy');
    await click('Remove', rowOf('#queue', 'Buoy'));
    await queueIs('<b>Cove</b>', 'Anchor');
    await shows('#next', 'Pick - <b>Cove</b>');
    await click('Skip');
    await shows('#current', 'Pick - <b>Cove</b>');
    await hearsTone(listener, PICK_HZ, 0.3 / 4);

    await page.getByRole('button', { name: 'Horn' }).click();
    await hearsTone(listener, CART_HZ, 0.2 / 4);
    await page.keyboard.press('2');
    await hearsTone(listener, CART_HZ + 500, 0.2 / 4);
    await screenshot(page, 'studio', { fullPage: true });
    await page.keyboard.press('Escape');
    await until(() => amplitude(newestAudio(listener), CART_HZ + 500) < 0.005, 'the cart to stop');

    line.cut();
    await shows('#sign', 'Connecting again');
    assert.equal((await red.event('live', 'disconnected')).reason, 'the presenter has connected again');
    await shows('#sign', /^On air$/);
    await click('Go off air');
    await shows('#sign', 'Off air');
    await hearsTone(listener, PICK_HZ, 0.3);

    await page.getByLabel('Title of the programme').fill('Night Shift');
    await page
      .getByLabel('Audio file')
      .setInputFiles({ name: 'a.mp3', mimeType: 'audio/mpeg', buffer: Buffer.from('text') });
    await click('Upload');
    await shows('#upload', 'The file is not audio, or it is damaged.');
    await page.getByLabel('Audio file').setInputFiles(voice);
    await click('Upload');
    await shows('#upload', 'The programme is ready to air. Its length is 1:40.');
    await shows('#upload select', '(replaces Night Shift)');
    assert.equal(await page.locator('#upload progress').evaluate(({ value }) => value), 1);
    assert.match(readdirSync(flow.playout.source).join(), /^\d{8}_\d\d30_Night_Shift\.wav$/);

    await click('Go on air');
    await shows('#sign', /^On air$/);
    const endIn = (seconds) =>
      red.deploy({ ...flow, live: { ...flow.live, slots: [slotFor('evening', -600, seconds)] } });
    await endIn(100);
    await shows('#slot', /^Your slot ends in 1:\d\d\.$/);
    await page.setViewportSize({ width: 380, height: 800 });
    await screenshot(page, 'studio-phone', { fullPage: true });
    await endIn(2);
    await shows('#message', 'The station has taken you off air.');
    await shows('#slot', 'Your next slot begins');
    assert.ok(await page.getByRole('button', { name: 'Go on air' }).isDisabled());
    await click('Log out');
    await page.locator('#login').waitFor();
    assert.deepEqual([page.problems, red.errors], [[], []]);
  });
});
