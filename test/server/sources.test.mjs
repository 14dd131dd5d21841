import assert from 'node:assert/strict';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { amplitude, assertNear, decode, makeAudio } from '../support/audio.mjs';
import { hearsTone } from '../support/hearing.mjs';
import { Icecast, SOURCE_PASSWORD } from '../support/icecast.mjs';
import { Listener } from '../support/listener.mjs';
import { sharedNodeRed } from '../support/node-red.mjs';
import { FFMPEG, needs } from '../support/programs.mjs';
import { scratchFolder } from '../support/scratch.mjs';
import { isListening, runProgram, startLiquidsoap } from '../support/servers.mjs';
import { get, mp3Tone, SourceClient } from '../support/source-client.mjs';
import { ADMIN, serverFlow, startServer } from '../support/stream-server.mjs';
import { until } from '../support/wait.mjs';

describe('radio-mount, fed by others,', () => {
  const red = sharedNodeRed();
  const file = (name, options) => makeAudio(join(scratchFolder(), name), options);

  it('passes a chunked PUT on byte for byte, and stays connected through deploys', async () => {
    const port = await startServer(red, { '/live': {} });
    const source = await SourceClient.start(port, '/live', { headers: { 'Transfer-Encoding': 'chunked' } });
    const listener = await Listener.join(port, '/live');
    for (const type of ['full', 'nodes', 'flows', 'reload']) {
      await red.deploy(serverFlow(port, { '/live': { name: type } }, { name: type }), type);
      await listener.hears(1);
    }
    assert.ok(!source.closed && Buffer.concat([mp3Tone(440), mp3Tone(440)]).includes(listener.body));
    assert.equal(red.events('/live', 'connected').length, 1);
  });

  it('takes x-audiocast, and SHOUTcast as butt and libshout speak it', async () => {
    const port = await startServer(red, { '/x': {}, '/second': { user: 'dj', credentials: { password: 'other' } } });
    await until(() => isListening(port + 1));
    const old = await SourceClient.raw(port, 'SOURCE sesame x\nx-audiocast-name: Old\n\n');
    assert.match(old.play(300).reply, /OK/);
    assert.doesNotMatch((await SourceClient.raw(port + 1, '!POKE\n')).reply, /OK/);
    (await SourceClient.raw(port + 1, 'dj:other:#1\r\r\nicy-name:Second\r\r\n\r\r\n')).play(2000);
    const [first, second] = [await Listener.join(port, '/x'), await Listener.join(port, '/second')];
    await get(port, '/admin.cgi?pass=sesame&mode=updinfo&mount=/x&song=Caf%E9');
    await get(port + 1, '/admin.cgi?pass=other&mode=updinfo&song=Caf%C3%A9%202');
    assert.equal((await get(port, '/admin.cgi?pass=other&mode=updinfo&mount=/x&song=No')).status, 401);
    await Promise.all([first.sees('Café'), second.sees('Café 2'), hearsTone(first, 300)]);
    assert.deepEqual([first.headers['icy-name'], second.headers['icy-name']], ['Old', 'Second']);
  });

  it('takes Liquidsoap by SOURCE, PUT, chunked PUT and SHOUTcast, with titles', async function () {
    needs(this, 'liquidsoap');
    const port = await startServer(red, { '/*': {} });
    await until(() => isListening(port + 1));
    const login = `host="127.0.0.1", password="sesame"`;
    // LAME's fastest setting.
    const mp3 = '%mp3(internal_quality=9)';
    const ways = { source: '', put: 'method="put", ', chunked: 'method="put", chunked=true, ' };
    const script = join(scratchFolder(), 'test.liq');
    const lines = [
      'settings.init.allow_root.set(true)',
      `s = mksafe(single("${file('a.mp3', { seconds: 60, tags: { artist: 'Band', title: 'Café' } })}"))`,
      ...Object.entries(ways).map(
        ([mount, more]) => `output.icecast(${mp3}, ${login}, port=${port}, ${more}mount="/${mount}", s)`,
      ),
      `output.shoutcast(${mp3}, ${login}, port=${port}, s)`,
    ];
    writeFileSync(script, lines.join('\n'));
    const client = await startLiquidsoap(this, script);
    for (const mount of [...Object.keys(ways), 'stream']) {
      const listener = await Listener.join(port, `/${mount}`).catch(() => assert.fail(client.output));
      await listener.sees('Band - Café');
      await hearsTone(listener, 440);
    }
  });

  it('gives a late listener the headers of AAC, Ogg, WebM and MPEG-TS', async () => {
    const port = await startServer(red, { '/*': { burst: 0.5 } });
    const streams = {
      aac: ['audio/aac', 'adts', 'aac'],
      vorbis: ['application/ogg', 'ogg', 'libvorbis'],
      opus: ['application/ogg', 'ogg', 'libopus'],
      flac: ['application/ogg', 'ogg', 'flac'],
      webm: ['audio/webm', 'webm', 'libopus', '-cluster_time_limit', '500'],
      ts: ['video/mp2t', 'mpegts', 'aac'],
    };
    const outputs = Object.entries(streams).flatMap(([mount, [, format, codec, ...more]]) => [
      ...['-c:a', codec, ...more, '-metadata', 'title=Inside', '-flush_packets', '1', '-f', format],
      `icecast://source:sesame@127.0.0.1:${port}/${mount}`,
    ]);
    runProgram(FFMPEG, ['-re', '-i', file('a.wav', { seconds: 40, rate: 48000, channels: 1 }), ...outputs]);
    const ages = async () =>
      JSON.parse((await get(port, '/admin/overview.json', ADMIN)).text).streams.map(({ duration }) => duration);
    await until(async () => (await ages()).filter((seconds) => seconds >= 3).length === 6);
    const listeners = await Promise.all(Object.keys(streams).map((mount) => Listener.join(port, `/${mount}`)));
    await until(async () => (await ages()).every((seconds) => seconds >= 6));
    Object.entries(streams).forEach(([mount, [mime]], index) => {
      const { headers, body } = listeners[index];
      const samples = decode(body, [], FFMPEG);
      assert.deepEqual([headers['content-type'], 'icy-metaint' in headers], [mime, !/ogg|webm/.test(mime)]);
      assertNear(amplitude(samples.subarray(10_000, 40_000), 440, 48000), 0.5, 0.05, mount);
    });
    assert.equal(JSON.parse((await get(port, '/status-json.xsl?mount=/flac')).text).icestats.source.title, 'Inside');
  });

  it('frees the mount of a source that goes quiet or sends garbage, and shuts out all with no password', async () => {
    const port = await startServer(red, {
      '/live': { sourceTimeout: 0.5 },
      '/shut': { credentials: { password: '' } },
    });
    assert.equal((await SourceClient.start(port, '/shut', { login: 'source:' })).status, 401);
    const head = `PUT /live HTTP/1.1\r\nAuthorization: Basic ${btoa('source:sesame')}\r\nContent-Type: audio/webm\r\n`;
    const endings = [
      [`${head}\r\n`, /sent nothing for 0\.5 s/],
      [`${head}Transfer-Encoding: chunked\r\n\r\nzz\r\n`, /chunked encoding is broken/],
    ];
    for (const [index, [greeting, reason]] of endings.entries()) {
      await SourceClient.raw(port, greeting);
      assert.match((await red.event('/live', 'disconnected', index + 1)).reason, reason);
    }
    await SourceClient.start(port, '/live', { headers: { 'Content-Type': 'text/html' } });
    assert.equal((await Listener.join(port, '/live')).headers['content-type'], 'audio/mpeg');
  });

  it('plays an intro first, and a fallback file at playing speed until the source is back', async () => {
    const [intro, fallback] = [900, 300].map((frequency) =>
      file('Be right back.mp3', { frequency, seconds: 0.7, args: ['-b:a', '320k'] }),
    );
    const port = await startServer(red, { '/live': { intro, fallback } });
    const start = performance.now();
    const listener = await Listener.join(port, '/live');
    await listener.sees('Be right back');
    await listener.hears(120_000);
    assert.ok(listener.bytes / 40_000 < (performance.now() - start) / 1000 + 2, 'it is sent too fast');
    const samples = decode(listener.body, ['-f', 'mp3']);
    assert.ok(
      amplitude(samples.subarray(5000, 25_000), 900) > 0.45 && amplitude(samples.subarray(40_000, 55_000), 300) > 0.45,
    );
    const source = await SourceClient.start(port, '/live', { frequency: 2000 });
    await hearsTone(listener, 2000);
    source.stop();
    await hearsTone(listener, 300);
  });

  it('loops an Ogg fallback file as a valid chain, and moves no listener to another format', async () => {
    const fallback = file('a.opus', { seconds: 0.5, rate: 48000 });
    const port = await startServer(red, {
      '/ogg': { fallback },
      '/mp3': { fallback: '/ogg' },
      '/bad': { fallback: '/no/such.mp3' },
    });
    await red.fault('/bad', /The fallback is no mount, and \/no\/such\.mp3 cannot be used: it does not exist/);
    const source = await SourceClient.start(port, '/mp3');
    const [ogg, mp3] = [
      await Listener.join(port, '/ogg'),
      await red
        .event('/mp3', 'connected')
        .then(() => red.status('/mp3', 'green'))
        .then(() => Listener.join(port, '/mp3')),
    ];
    await ogg.hears(3 * readFileSync(fallback).length);
    assert.ok(decode(ogg.body).length >= 48000);
    source.stop();
    await until(() => mp3.closed);
  });

  describe('as a relay', () => {
    const feed = (icecast, mount, frequency) =>
      SourceClient.start(icecast.port, mount, { frequency, login: `source:${SOURCE_PASSWORD}` });

    it('mirrors a mount of Icecast with its titles, always or on demand, and outlives its restart', async function () {
      const icecast = await Icecast.start(this);
      await feed(icecast, '/a', 300);
      const relay = `http://127.0.0.1:${icecast.port}/a`;
      const port = await startServer(red, { '/always': { relay }, '/asked': { relay, onDemand: true } });
      const upstream = (count) =>
        until(async () => (await icecast.stats('/a')).listeners === String(count), `${count} upstream`);
      await upstream(1);
      const listener = await Listener.request(port, '/asked');
      await get(icecast.port, '/admin/metadata?mount=/a&mode=updinfo&song=A+-+B', ADMIN);
      await Promise.all([listener.sees('A - B'), hearsTone(listener, 300), upstream(2)]);
      listener.socket.destroy();
      await upstream(1);
      await icecast.stop();
      await red.fault('/always', /Cannot relay http:/);
      await icecast.run();
      await feed(icecast, '/a', 2000);
      await hearsTone(await Listener.join(port, '/always'), 2000);
    });

    it("mirrors all of a master's mounts as they come and go", async function () {
      const icecast = await Icecast.start(this);
      const first = await feed(icecast, '/a', 300);
      const mirror = {
        relay: `http://127.0.0.1:${icecast.port}`,
        relayInterval: 0.2,
        credentials: { relayPassword: 'relay' },
      };
      const port = await startServer(red, { '/*': mirror });
      const listener = await Listener.join(port, '/a');
      await feed(icecast, '/b', 2000);
      await hearsTone(await Listener.join(port, '/b'), 2000);
      first.stop();
      await until(() => listener.closed);
      await red.status('/*', 'green', /1 listening/);
    });
  });
});
