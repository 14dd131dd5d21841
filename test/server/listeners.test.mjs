import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import { createServer } from 'node:net';
import { promisify } from 'node:util';
import { amplitude, assertNear, decode } from '../support/audio.mjs';
import { RATE, serverAt } from '../support/flow.mjs';
import { Listener } from '../support/listener.mjs';
import { sharedNodeRed } from '../support/node-red.mjs';
import { FFMPEG } from '../support/programs.mjs';
import { musicFolder, playOnce } from '../support/render.mjs';
import { freePort, listenOnLoopback } from '../support/scratch.mjs';
import { until } from '../support/wait.mjs';

describe('radio-server and radio-mount', () => {
  const red = sharedNodeRed();
  let port;
  beforeEach(async () => (port = await freePort()));

  const station = ({ source, encoder, mount, server, ...rest } = {}) => ({
    source: source ?? { type: 'radio-tone', level: -6, to: 'encoder' },
    encoder: { type: 'radio-encoder', to: 'mount', ...encoder },
    mount: { type: 'radio-mount', server: 'server', ...mount },
    server: serverAt(port, server),
    ...rest,
  });

  for (const codec of ['mp3', 'wav']) {
    it(`serves ${codec} that ffmpeg plays`, async () => {
      await red.deploy(station({ encoder: { codec }, mount: { mount: 'café ♪' } }));
      await red.status('mount', 'green', /on air, 0 listening/);
      const args = [
        '-v',
        'error',
        '-i',
        `http://127.0.0.1:${port}/${encodeURIComponent('café ♪')}`,
        '-t',
        '1',
        '-f',
        'wav',
        '-',
      ];
      const { stdout } = await promisify(execFile)(FFMPEG, args, { encoding: 'buffer' });
      assertNear(amplitude(decode(stdout), 440), 0.5, 0.04);
      await red.event('mount', 'listeners', 2);
      assert.deepEqual(
        red.events('mount', 'listeners').map(({ listeners }) => listeners),
        [1, 0],
      );
    });
  }

  it('sends each title with its audio, as text', async () => {
    const tags = { artist: 'Åsa', title: "夜 it's\nlate';StreamUrl='x" };
    const files = {
      'first.flac': { seconds: 1.5, frequency: 300 },
      'second.flac': { seconds: 9, frequency: 2000, tags },
    };
    const mount = { streamName: 'Радио\r\nX-Injected: 1', genre: 'Jazz' };
    await red.deploy(station({ source: playOnce(musicFolder(files)), encoder: { bitrate: 320 }, mount }));
    const listener = await Listener.join(port, '/radio.mp3');
    const { at } = await listener.sees("Åsa - 夜 it's late'StreamUrl='x");
    await listener.hears(20_000);
    assert.equal(listener.titles[0].title, 'first');
    // It is in the first block after the change, and blocks are 0.4 s apart.
    const samples = decode(listener.body, ['-f', 'mp3']);
    const around = (seconds) => samples.subarray((at / 40_000 + seconds) * RATE).subarray(0, 2000);
    assert.ok(amplitude(around(0.03), 2000) > 0.4 && amplitude(around(-0.47), 300) > 0.4);
    const { 'content-type': type, 'icy-name': name, 'icy-genre': genre, 'icy-br': bitrate } = listener.headers;
    assert.deepEqual([type, name, genre, bitrate], ['audio/mpeg', 'Радио X-Injected: 1', 'Jazz', '320']);
  });

  it('gives a late listener a burst of whole frames from the past', async () => {
    await red.deploy(station({ source: { type: 'radio-tone', shape: 'noise', to: 'encoder' }, mount: { burst: 1 } }));
    const early = await Listener.join(port, '/radio.mp3', {});
    await early.hears(32_000);
    const before = early.bytes;
    const late = await Listener.join(port, '/radio.mp3', {});
    const after = early.bytes;
    await late.hears(20_000);
    const start = early.body.indexOf(late.body.subarray(0, 2000));
    assert.ok(start > before - 17_000 && start < after - 6000, `it began at byte ${start} of ${after}`);
    assert.deepEqual([late.body.readUInt16BE(), late.headers['icy-metaint']], [0xfffb, undefined]);
  });

  it('lets listeners go and answers 404 when the stream ends', async () => {
    await red.deploy(station({ encoder: { whenIdle: 'stop' } }));
    const listener = await Listener.join(port, '/radio.mp3');
    await red.send('source', { payload: 'stop' });
    await until(() => listener.closed);
    assert.equal((await Listener.request(port, '/radio.mp3')).status, 404);
  });

  it('answers a request for its page, and closes the connection', async () => {
    await red.deploy(station());
    await Listener.join(port, '/radio.mp3');
    const reply = await Listener.raw(port, 'GET / HTTP/1.1\r\n\r\n');
    await until(() => reply.closed);
    assert.equal(reply.status, 200);
  });

  it('says that its port is in use, and takes it when it is free', async () => {
    const squatter = createServer();
    await listenOnLoopback(squatter, port);
    await red.deploy(station());
    await red.fault('mount', new RegExp(`${port}: the port is in use\\. Change the port`));
    squatter.close();
    await red.status('mount', 'green');
    await Listener.join(port, '/radio.mp3');
  });

  it('says so when two nodes want one mount', async () => {
    await red.deploy(station({ twin: { type: 'radio-mount', server: 'server' } }));
    await red.fault('twin', /Another node serves \/radio\.mp3 already/);
    await Listener.join(port, '/radio.mp3');
  });
});
