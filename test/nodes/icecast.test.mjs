import assert from 'node:assert/strict';
import { amplitude, assertNear, decode, longestSilence, rms } from '../support/audio.mjs';
import { serverAt } from '../support/flow.mjs';
import { Icecast, SOURCE_PASSWORD } from '../support/icecast.mjs';
import { Listener } from '../support/listener.mjs';
import { MACHINE_FFMPEG, sharedNodeRed } from '../support/node-red.mjs';
import { bundledFfmpeg, needs } from '../support/programs.mjs';
import { playOnce } from '../support/render.mjs';
import { freePort } from '../support/scratch.mjs';
import { until } from '../support/wait.mjs';

describe('radio-icecast', () => {
  const red = sharedNodeRed(MACHINE_FFMPEG);
  const TITLE = "Åsa & 夜 it's 100%";
  const station = (out, title = TITLE) => ({
    tone: { type: 'radio-tone', level: -6, title, to: 'encoder' },
    encoder: { type: 'radio-encoder', bitrate: 320, to: 'out' },
    out,
  });

  async function expectOnAir(icecast) {
    await red.until(() => icecast.stats('/live').then(({ listeners }) => listeners), 'Icecast to have the source');
    const listener = await Listener.join(icecast.port, '/live');
    await listener.sees(TITLE);
    await listener.hears(20_000);
    assertNear(amplitude(decode(listener.body, ['-f', 'mp3']), 440), 0.5, 0.04);
    return listener;
  }

  for (const protocol of ['put', 'source']) {
    it(`sends audio, titles and the stream's description by ${protocol.toUpperCase()}`, async function () {
      const icecast = await Icecast.start(this);
      const about = {
        streamName: 'Radio Ünï',
        genre: 'Jazz',
        description: 'One\r\nline',
        url: 'http://127.0.0.1/a',
        public: true,
      };
      await red.deploy(station(icecast.node({ protocol, ...about })));
      const listener = await expectOnAir(icecast);
      const stats = await icecast.stats('/live');
      assert.deepEqual(
        [stats.server_name, stats.genre, stats.server_description, stats.server_url, stats.public, stats.bitrate],
        ['Radio Ünï', 'Jazz', 'One line', 'http://127.0.0.1/a', '1', '320'],
      );
      await red.deploy(station(icecast.node({ protocol, ...about }), 'Next'));
      await listener.sees('Next');
      assert.deepEqual(red.events('out', 'connected'), [{ host: '127.0.0.1', port: icecast.port, mount: '/live' }]);
      assert.deepEqual(
        red.logs.filter(({ id }) => id),
        [],
      );
    });
  }

  it("counts the listeners there, but not the station's own probe", async function () {
    const icecast = await Icecast.start(this);
    await red.deploy(station(icecast.node()));
    for (const agent of ['VLC', 'Airchain probe', 'mpv'])
      await Listener.join(icecast.port, '/live', { 'User-Agent': agent });
    await red.status('out', 'green', /\b2 listening/);
    assert.equal((await (await fetch(`${red.url}/airchain/nodes/out`)).json()).listeners, 2);
  });

  it('uses TLS, with a certificate that it can trust', async function () {
    const icecast = await Icecast.start(this, { tls: true });
    await red.deploy(station(icecast.node({ tls: true, port: icecast.tlsPort })));
    await red.fault('out', /certificate is not trusted.*CA file/);
    await red.deploy(station(icecast.node({ tls: true, port: icecast.tlsPort, ca: icecast.certificate })));
    await expectOnAir(icecast);
    await red.status('out', 'green', /on air at \/live/);
  });

  it('says that the password is wrong without showing it, and connects when it is put right', async function () {
    const icecast = await Icecast.start(this);
    await red.deploy(station(icecast.node({ credentials: { password: 'hunter2' } })));
    await red.fault('out', /password is wrong for the user "source"/);
    await red.deploy(station(icecast.node()), 'nodes');
    await expectOnAir(icecast);
    const shown = JSON.stringify([red.logs, red.messages, await (await fetch(`${red.url}/flows`)).json()]);
    assert.ok(!shown.includes('hunter2') && !shown.includes(SOURCE_PASSWORD));
  });

  it('gives up after its attempts, and tries again by command', async function () {
    const icecast = await Icecast.start(this);
    await icecast.stop();
    await red.deploy(station(icecast.node({ reconnectAttempts: 2 })));
    await red.fault('out', /Gave up after 2 attempts.*connection was refused/);
    assert.equal(red.errors.length, 2);
    await icecast.run();
    await red.send('out', { payload: 'reconnect' });
    await expectOnAir(icecast);
  });

  it('moves to another mount, and frees the old one', async function () {
    const icecast = await Icecast.start(this);
    await red.deploy(station(icecast.node({ mount: 'old' })));
    const listener = await Listener.join(icecast.port, '/old');
    await red.deploy(station(icecast.node()));
    await until(() => listener.closed);
    await expectOnAir(icecast);
    assert.equal((await red.event('out', 'disconnected')).mount, '/old');
  });

  for (const [name, folder, titles] of [
    ["Debian's", '/usr/share/games/singularity/music', ['Maxstack - A New Journey', 'Maxstack - Aberrations']],
    ['the bundled', '/usr/share/games/asc/music', ['frontiers', 'machine wars']],
  ]) {
    it(`plays real music through Icecast and the built-in server with ${name} ffmpeg`, async function () {
      needs(this, folder, 'ffmpeg');
      const [icecast, port] = [await Icecast.start(this), await freePort()];
      await red.deploy({
        music: playOnce(folder, { to: 'fade' }),
        fade: { type: 'radio-crossfade', to: 'encoder' },
        encoder: { type: 'radio-encoder', station: 'station', to: ['out', 'mount'] },
        station: { type: 'radio-station', ffmpeg: name === 'the bundled' ? bundledFfmpeg() : '' },
        out: icecast.node(),
        mount: { type: 'radio-mount', server: 'server' },
        server: serverAt(port),
      });
      const listeners = [await Listener.join(icecast.port, '/live'), await Listener.join(port, '/radio.mp3')];
      for (const listener of listeners) await listener.sees(titles[0]);
      await red.send('music', { payload: 'skip' });
      await Promise.all(listeners.map((listener) => listener.sees(titles[1]).then(() => listener.hears(48_000))));
      for (const listener of listeners) {
        const end = decode(listener.body, ['-f', 'mp3']).subarray(-60_000);
        assert.ok(rms(end) > 0.003 && longestSilence(end) < 0.3, `its level is ${rms(end)}`);
      }
      assert.deepEqual(red.errors, []);
    });
  }
});
