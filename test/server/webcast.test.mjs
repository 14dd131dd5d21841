import assert from 'node:assert/strict';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createHash } from 'node:crypto';
import { amplitude, decode, makeAudio } from '../support/audio.mjs';
import { hearsTone } from '../support/hearing.mjs';
import { Listener } from '../support/listener.mjs';
import { MACHINE_FFMPEG, sharedNodeRed } from '../support/node-red.mjs';
import { FFMPEG } from '../support/programs.mjs';
import { scratchFolder } from '../support/scratch.mjs';
import { get, SourceClient } from '../support/source-client.mjs';
import { startServer } from '../support/stream-server.mjs';
import { slotFor } from '../support/studio.mjs';
import { WebcastClient } from '../support/webcast-client.mjs';

const LOGIN = { user: 'source', password: 'sesame' };

describe('Webcast', () => {
  const red = sharedNodeRed(MACHINE_FFMPEG);

  it('feeds a mount, with titles, under the rules for any source client', async () => {
    const port = await startServer(red, { '/a': {}, '/b': { sourceTimeout: 0.5 } });
    // A web DJ is a page of another site.
    const client = (await WebcastClient.open(port, '/a', LOGIN, { Origin: 'https://dj.example' })).play(700);
    assert.equal(client.socket.protocol, 'webcast');
    const listener = await Listener.join(port, '/a');
    client.say('metadata', { artist: 'Zoë', title: 'Talk' });
    await listener.sees('Zoë - Talk');
    await hearsTone(listener, 700);

    const outcome = async (path, hello) => (await WebcastClient.open(port, path, hello)).ends();
    assert.deepEqual(await outcome('/a', LOGIN), { code: 1013, reason: 'Mountpoint in use.' });
    assert.match((await outcome('/b', LOGIN)).reason, /sent nothing for 0.5 s/);
    await get(port, '/admin/killsource?mount=/a', 'admin:admin');
    assert.deepEqual(await client.ends(), { code: 1000, reason: 'The stream has ended: it was kicked.' });

    for (let count = 0; count < 10; count++) assert.equal((await outcome('/a', { password: 'no' })).code, 1008);
    assert.match((await outcome('/a', LOGIN)).reason, /Too many wrong passwords/);
    assert.equal((await SourceClient.start(port, '/a')).status, 429);
  });

  it('passes WebM on so that a late listener can decode it', async () => {
    const port = await startServer(red, { '/a': {} });
    const args = ['-c:a', 'libopus', '-live', '1', '-cluster_time_limit', '200'];
    const webm = readFileSync(
      makeAudio(join(scratchFolder(), 'a.webm'), { seconds: 4, frequency: 700, args, program: FFMPEG }),
    );
    const client = await WebcastClient.open(port, '/a', { ...LOGIN, mime: 'audio/webm;codecs=opus' });
    client.socket.send(webm.subarray(0, 9000));
    const listener = await Listener.join(port, '/a', {});
    client.socket.send(webm.subarray(9000));
    client.socket.close();
    await red.until(() => listener.closed);
    const samples = decode(listener.body);
    assert.ok(samples.length > 3 * 48000 && amplitude(samples.subarray(-48000, -24000), 700, 48000) > 0.45);
  });

  it('closes a connection that breaks the protocol or a limit, and says why', async () => {
    const port = await startServer(red, { '/a': {} });
    for (const [hello, frame, reason] of [
      [undefined, Buffer.from('audio'), /the first frame is not a hello/],
      [undefined, '{"type":', /not JSON/],
      [LOGIN, JSON.stringify({ type: 'metadata', data: { title: 'a'.repeat(17_000) } }), /longer than 16 KB/],
      [LOGIN, Buffer.alloc(2 ** 20 + 1), 1009],
      [undefined, Buffer.alloc(2 ** 19), 1006],
    ]) {
      const client = await WebcastClient.open(port, '/a', hello);
      client.socket.on('error', () => {});
      if (hello) await red.event('/a', 'connected', red.events('/a', 'disconnected').length + 1);
      client.socket.send(frame);
      const closed = await client.ends();
      if (reason instanceof RegExp) assert.match(closed.reason, reason);
      else assert.equal(closed.code, reason);
      await red.until(() => red.events('/a', 'disconnected').length === red.events('/a', 'connected').length);
    }
    assert.deepEqual(red.errors, []);
  });
});

describe("a live node's slots", () => {
  const red = sharedNodeRed(MACHINE_FFMPEG);

  it('let each presenter in only in their own hours, from any client, warn them, and hand over', async () => {
    const sourceFile = join(scratchFolder(), 'users');
    writeFileSync(
      sourceFile,
      ['early', 'late'].map((user) => `${user}:${createHash('md5').update(user).digest('hex')}\n`).join(''),
    );
    const live = (...slots) => ({
      type: 'radio-live',
      server: 'server',
      sourceAuth: 'htpasswd',
      sourceFile,
      buffer: 0.5,
      timeZone: 'UTC',
      slots,
      to: 'encoder',
    });
    const rest = { encoder: { type: 'radio-encoder', codec: 'wav', to: '/out' } };
    const port = await startServer(
      red,
      { '/out': { burst: 0 } },
      {},
      { live: live(slotFor('early', -60, 600), slotFor('late', 600, 1200)), ...rest },
    );
    const late = { user: 'late', password: 'late' };

    // Eleven tries, because a right password at the wrong time must not count as a guess.
    for (let count = 0; count < 11; count++)
      assert.match((await SourceClient.start(port, '/live', { login: 'late:late' })).reply, /^HTTP\/1.0 403 /);
    assert.deepEqual(await (await WebcastClient.open(port, '/live', late)).ends(), {
      code: 1008,
      reason: 'This is not your slot.',
    });
    assert.doesNotMatch((await SourceClient.raw(port + 1, 'late:late\r\n')).reply, /^OK/);
    const early = await SourceClient.start(port, '/live', { login: 'early:early', frequency: 300 });
    const listener = await Listener.join(port, '/out', {});
    await hearsTone(listener, 300);
    assert.equal((await get(port, '/admin/metadata?mount=/live&mode=updinfo&song=Mine', 'late:late')).status, 403);
    assert.deepEqual(red.events('live', 'ending'), []);

    const flows = await (await fetch(`${red.url}/flows`)).json();
    async function handOverIn(seconds) {
      const now = Date.now();
      flows.find(({ id }) => id === 'live').slots = [
        slotFor('early', -60, seconds, now),
        slotFor('late', seconds, 600, now),
      ];
      await red.deploy(flows, 'nodes');
      return 1000 * Math.floor(now / 1000 + seconds);
    }
    const [warnedOf, { user, end }] = [await handOverIn(100), await red.event('live', 'ending')];
    assert.deepEqual([user, Date.parse(end)], ['early', warnedOf]);
    const due = await handOverIn(2);
    assert.equal((await red.event('live', 'disconnected')).reason, 'its slot has ended');
    assert.ok(Date.now() >= due);
    await red.until(() => early.closed);
    (await WebcastClient.open(port, '/live', late)).play(900);
    await hearsTone(listener, 900);
    assert.equal((await SourceClient.start(port, '/live', { login: 'early:early' })).status, 403);
  });
});
