import assert from 'node:assert/strict';
import { existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { amplitude, assertNear, between, decode } from '../support/audio.mjs';
import { RATE, serverAt } from '../support/flow.mjs';
import { Follower, hlsFlow, nodeRedForHls, parsePlaylist, S3, startNginx } from '../support/hls.mjs';
import { BUNDLED, NodeRed } from '../support/node-red.mjs';
import { signal } from '../support/processes.mjs';
import { FFMPEG, needs } from '../support/programs.mjs';
import { musicFolder } from '../support/render.mjs';
import { freePort, scratchFolder } from '../support/scratch.mjs';
import { runProgram } from '../support/servers.mjs';
import { until } from '../support/wait.mjs';

const segmentDuration = 0.5;

function assertTone(samples) {
  const early = amplitude(between(samples, 0.2, 0.4), 1000);
  assert.ok(early > 0.1);
  assertNear(amplitude(between(samples, 0.2, samples.length / RATE - 0.1), 1000), early, 0.005, 'the tone');
}

function assertNoHole(follower, periods) {
  for (const variant of Object.keys(follower.seen)) {
    const segments = follower.segments(variant);
    assert.deepEqual(
      segments.map(({ number }) => number),
      segments.map((_, index) => index),
    );
    assert.deepEqual(
      [segments.filter(({ discontinuity }) => discontinuity).length, segments.at(-1).period],
      [periods, periods],
    );
  }
}

async function ffmpegHearsTone(url) {
  const path = join(scratchFolder(), 'heard.wav');
  const reader = runProgram(FFMPEG, ['-nostdin', '-v', 'error', '-i', url, '-t', '2', path]);
  await until(() => reader.exitCode !== null, 'ffmpeg to have heard enough');
  assert.deepEqual([reader.exitCode, reader.output], [0, '']);
  assertTone(decode(path));
}

describe('HLS on air', () => {
  const red = nodeRedForHls();
  const onLoopback = async (hls) => {
    const port = await freePort();
    const flow = { ...hlsFlow({ server: 'server', segmentDuration, ...hls }), server: serverAt(port) };
    await red.deploy(flow);
    await red.status('hls', 'green');
    return { flow, url: `http://127.0.0.1:${port}/hls` };
  };

  it('has no mark from deploys, nor from a variant that comes and goes, nor a hole from killed encoders', async function () {
    needs(this, 'ffmpeg');
    const folder = scratchFolder();
    const [flow, follower] = [hlsFlow({ folder, segmentDuration, segments: 20 }), new Follower(folder)];
    await red.deploy(flow);
    const third = hlsFlow(flow.hls, { variants: { lo: flow.lo, hi: flow.hi, third: { codec: 'mp3' } } });
    const master = () => readFileSync(join(folder, 'stream.m3u8'), 'utf8');
    for (const [next, type, hasThird] of [
      [flow, 'full', false],
      [{ ...flow, hls: { ...flow.hls, name: 'renamed' } }, 'nodes', false],
      [third, 'flows', true],
      [flow, 'nodes', false],
    ]) {
      await follower.goesOn(1);
      await red.deploy(next, type);
      await red.until(() => master().includes('third') === hasThird);
    }
    await follower.goesOn(2);
    for (const variant of ['lo', 'hi']) assertTone(decode(follower.audio(variant), [], FFMPEG));
    assert.deepEqual(red.errors, []);

    for (const child of red.children) signal(child, 'SIGKILL');
    await follower.goesOn(5);
    assertNoHole(follower, 0);
  });

  it('has no mark from a new bitrate, one discontinuity from a new rate, and a new window for a new container', async function () {
    needs(this, 'ffmpeg');
    const folder = scratchFolder();
    const flowWith = (settings, container) =>
      hlsFlow(
        { folder, segmentDuration, container },
        { variants: { lo: { bitrate: 48, rate: settings.rate }, hi: settings } },
      );
    const follower = new Follower(folder);
    const bandwidth = () => Number(/(\d+),.*\nhi/.exec(readFileSync(join(folder, 'stream.m3u8'), 'utf8'))[1]);
    await red.deploy(flowWith({ bitrate: 192 }));
    await follower.goesOn(2);
    const before = bandwidth();
    await red.deploy(flowWith({ bitrate: 64 }));
    await follower.goesOn(3);
    assert.ok(bandwidth() < before / 1.5, `${before} has become ${bandwidth()}`);
    assertNoHole(follower, 0);
    assertTone(decode(follower.audio('lo'), [], FFMPEG));

    await red.deploy(flowWith({ rate: 48000 }));
    await follower.goesOn(5);
    assertNoHole(follower, 1);

    await red.deploy(flowWith({ rate: 48000 }, 'fmp4'));
    await follower.goesOn(4);
    const listed = parsePlaylist(readFileSync(join(folder, 'hi.m3u8'), 'utf8'));
    assert.ok(listed.every(({ name }) => name.endsWith('.m4s')));
    assertNoHole(follower, 2);
    assert.deepEqual(red.errors, []);
  });

  it("cuts a playlist's packets without encoding them", async function () {
    needs(this, 'ffmpeg');
    const [folder, source] = [scratchFolder(), musicFolder({ 'a.mp3': { seconds: 20, frequency: 1000 } })];
    await red.deploy({
      hi: { type: 'radio-playlist', source, copy: true, to: 'hls' },
      hls: { type: 'radio-hls', folder, segmentDuration },
    });
    const follower = new Follower(folder, ['hi']);
    await follower.goesOn(4);
    assertNoHole(follower, 0);
    assertTone(decode(follower.audio('hi'), [], FFMPEG));
  });

  it("leaves another node's folder and path alone, says so, and takes them when they are free", async () => {
    const folder = scratchFolder();
    const { flow, url } = await onLoopback({ folder });
    const follower = new Follower(folder);
    await follower.goesOn(1);
    const second = { ...flow.hls, container: 'packed' };
    await red.deploy({ ...flow, second, hi: { ...flow.hi, to: ['hls', 'second'] } });
    await red.fault('second', /another HLS node writes hi.m3u8 there/);
    await red.fault('second', /Another HLS node has \/hls\/ on this server/);
    await follower.goesOn(2);
    assert.ok(!readdirSync(folder).some((name) => name.endsWith('.aac')));
    const { station, server, source, hi } = flow;
    await red.deploy({ station, server, source: { ...source, to: 'hi' }, hi: { ...hi, to: 'second' }, second });
    await red.status('second', 'green');
    for (const text of [readFileSync(join(folder, 'hi.m3u8'), 'utf8'), await (await fetch(`${url}/hi.m3u8`)).text()])
      assert.match(text, /\.aac\n$/);
  });

  it('goes on after SIGTERM and kill -9 with one discontinuity each, and deletes its own files alone', async () => {
    const folder = scratchFolder();
    const strangers = ['hi_1_1.ts', 'notes.txt', 'other.m3u8'];
    for (const name of strangers) writeFileSync(join(folder, name), 'mine');
    const follower = new Follower(folder);
    let own = await NodeRed.start(BUNDLED);
    await own.deploy(hlsFlow({ folder, segmentDuration, segments: 4, overhead: 1 }));
    for (const name of ['SIGTERM', 'SIGKILL']) {
      await follower.goesOn(4);
      await own.stop(name);
      follower.look();
      own = await NodeRed.start({ ...BUNDLED, userDir: own.userDir });
      await follower.goesOn(1);
      assert.ok(
        parsePlaylist(readFileSync(join(folder, 'hi.m3u8'), 'utf8')).length >= 4,
        'the window has begun afresh',
      );
    }
    await follower.goesOn(6);
    await own.stop();
    follower.look();
    assertNoHole(follower, 2);
    const firstListed = parsePlaylist(readFileSync(join(folder, 'hi.m3u8'), 'utf8'))[0].number;
    const kept = ['lo', 'hi'].flatMap((variant) =>
      follower
        .segments(variant)
        .slice(firstListed - 1)
        .map(({ name }) => name),
    );
    const others = readdirSync(folder).filter((name) => !kept.includes(name));
    assert.deepEqual(others.sort(), [...strangers, 'hi.m3u8', 'lo.m3u8', 'stream.m3u8'].sort());
    assert.deepEqual(own.errors, []);
  });

  it('is served by the built-in server and by nginx with types, cache times and CORS, and counts listeners', async function () {
    needs(this, 'ffmpeg');
    const folder = scratchFolder();
    const { url } = await onLoopback({ folder, segmentDuration: 2 });
    await red.event('hls', 'created', 5);
    for (const [base, age] of [
      [url, 1],
      [await startNginx(this, folder), 3],
    ]) {
      const headersOf = async (name) => {
        const { status, headers } = await fetch(`${base}/${name}`);
        return [
          status,
          ...['Content-Type', 'Cache-Control', 'Access-Control-Allow-Origin'].map((key) => headers.get(key)),
        ];
      };
      const [{ name }] = parsePlaylist(await (await fetch(`${base}/hi.m3u8`)).text());
      assert.deepEqual(await headersOf('stream.m3u8'), [
        200,
        'application/vnd.apple.mpegurl',
        `public, max-age=${age}`,
        '*',
      ]);
      assert.deepEqual(await headersOf(name), [200, 'video/mp2t', 'public, max-age=3600, immutable', '*']);
      assert.equal((await headersOf('none.ts'))[0], 404);
      await ffmpegHearsTone(`${base}/stream.m3u8`);
    }
    await red.event('hls', 'listeners', 4);
    assert.deepEqual(
      red.events('hls', 'listeners').map(({ listeners }) => listeners),
      [1, 2, 1, 0],
    );
  });

  it('asks for a password for every file, and passes a token on to the segments', async function () {
    needs(this, 'ffmpeg');
    const { flow, url } = await onLoopback({ listenerAuth: 'password', credentials: { listenerPassword: 'sesame' } });
    const as = (login) => ({ headers: { Authorization: `Basic ${btoa(login)}` } });
    const reply = await fetch(`${url}/hi.m3u8`, as('a:sesame'));
    assert.match(reply.headers.get('Cache-Control'), /^private/);
    for (const name of ['stream.m3u8', parsePlaylist(await reply.text())[0].name]) {
      const statusAs = async (login) => (await fetch(`${url}/${name}`, login && as(login))).status;
      assert.deepEqual([await statusAs(), await statusAs('a:guess'), await statusAs('a:sesame')], [401, 401, 200]);
    }
    const func = `if (msg.topic === 'auth') return { action: msg.payload.mount.endsWith('?token=7') ? 'allow' : 'deny', payload: msg.payload };`;
    await red.deploy({
      ...flow,
      hls: { ...flow.hls, listenerAuth: 'flow', eventsTo: 'decide' },
      decide: { type: 'function', func, outputs: 1, to: 'hls' },
    });
    assert.equal((await fetch(`${url}/stream.m3u8`, as('a:sesame'))).status, 401);
    await ffmpegHearsTone(`${url}/stream.m3u8?token=7`);
    assert.equal(red.events('hls', 'auth').length, 2);
  });

  it('uploads each segment before its playlist, and after an outage only the window', async function () {
    needs(this, 'ffmpeg');
    const [s3, folder] = [await S3.start(), scratchFolder()];
    const follower = new Follower(folder);
    const settings = { folder, segments: 3, overhead: 2 };
    const { flow } = await onLoopback({ ...settings, ...s3.node('wrong') });
    await red.fault('hls', /answered 403 InvalidAccessKeyId/);
    await red.deploy({ ...flow, hls: { ...flow.hls, ...s3.node() } });
    const uploaded = () =>
      red.events('hls', 'created').flatMap(({ destination, name }) => (destination === 's3' ? name : []));
    await red.until(() => follower.look() && uploaded().includes('stream.m3u8'));
    for (const wanted = uploaded().length + 12; uploaded().length < wanted; follower.look()) {
      for (const { name } of parsePlaylist(await s3.playlist('hi.m3u8'))) {
        const { status, headers } = await fetch(`${s3.url}/${name}`, { method: 'HEAD' });
        assert.deepEqual(
          [status, headers.get('Content-Type'), headers.get('Cache-Control')],
          [200, 'video/mp2t', 'public, max-age=3600, immutable'],
        );
      }
    }

    s3.child.kill('SIGKILL');
    await red.fault('hls', /Cannot write to http.*radio\/live.*(refused|closed|reset)/i);
    await follower.goesOn(1);
    const missed = follower.segments('hi').at(-1).name;
    // Three target durations are up to seven segments, and two more are spare.
    await follower.goesOn(9);
    await s3.start();
    await red.status('hls', 'green');
    assert.ok(!uploaded().includes(missed));
    await red.until(async () => (await s3.names()).length <= 3 + 2 * 9);
    // While it is on air, because the flow's removal may end the window with silence. A slow download tries again.
    const segments = await red.until(async () => {
      const listed = parsePlaylist(await s3.playlist('hi.m3u8'));
      const replies = await Promise.all(listed.map(({ name }) => fetch(`${s3.url}/${name}`)));
      const bodies = await Promise.all(replies.map(async (reply) => Buffer.from(await reply.arrayBuffer())));
      return replies.every(({ ok }) => ok) && bodies;
    });
    assertTone(decode(Buffer.concat(segments), [], FFMPEG));
  });

  it('serves on while its folder cannot be written, and fills the folder again', async () => {
    const folder = join(scratchFolder(), 'hls');
    writeFileSync(folder, 'in the way');
    const port = await freePort();
    await red.deploy({ ...hlsFlow({ folder, server: 'server', segmentDuration }), server: serverAt(port) });
    await red.fault('hls', /Cannot write to .*hls/);
    await red.until(
      async () => parsePlaylist(await (await fetch(`http://127.0.0.1:${port}/hls/hi.m3u8`)).text()).length > 2,
    );
    for (let round = 0; round < 2; round++) {
      rmSync(folder, { recursive: true, maxRetries: 5 });
      await red.until(() => existsSync(join(folder, 'stream.m3u8')));
      await new Follower(folder).goesOn(1);
      await red.status('hls', 'green');
    }
  });
});
