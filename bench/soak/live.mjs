import { connect } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { decode, longestSilence } from '../../test/support/audio.mjs';
import { serverAt } from '../../test/support/flow.mjs';
import { cellsOf } from '../../test/support/csv.mjs';
import { Icecast } from '../../test/support/icecast.mjs';
import { Listener } from '../../test/support/listener.mjs';
import { NodeRed } from '../../test/support/node-red.mjs';
import { signal } from '../../test/support/processes.mjs';
import { FFMPEG } from '../../test/support/programs.mjs';
import { musicFolder } from '../../test/support/render.mjs';
import { afterTest, freePort, scratchFolder } from '../../test/support/scratch.mjs';
import { get } from '../../test/support/source-client.mjs';
import { runProgram } from '../../test/support/servers.mjs';
import { addAccount, logIn } from '../../test/support/studio.mjs';
import { until } from '../../test/support/wait.mjs';
import { Gaps } from './gaps.mjs';
import { Trend } from './trend.mjs';

const VALUES_A_SECOND = 2 * 44_100;
/** In seconds. They share no factor, so that each meets the others at every point. Between deploys the clock goes slow. */
const EVERY = { sample: 10, kill: 23, deploy: 41, skip: 67, wake: 53, show: 97 };
/** A new MP3 encoder begins with its delay, and the frame that was cut off is lost with the old one. */
const MAX_MP3_SILENCE_SECONDS = 0.08;
const MAX_DRIFT_SECONDS = 2;
const VISITED = ['/air.mp3', '/air.mp3', '/air.wav', '/hls/stream.m3u8', '/', '/api/nowplaying/radio'];

/** A player that stays for the whole run. It gives what it has decoded to `gaps`. */
async function steadyListener(port, mount, format) {
  await until(
    async () =>
      await fetch(`http://127.0.0.1:${port}${mount}`).then(
        (reply) => reply.body.cancel().then(() => reply.ok),
        () => false,
      ),
  );
  const gaps = new Gaps();
  const input = ['-probesize', '4096', '-f', format, '-i', `http://127.0.0.1:${port}${mount}`];
  const player = runProgram(FFMPEG, [
    '-nostdin',
    '-v',
    'quiet',
    ...input,
    '-ss',
    '0.2',
    '-f',
    's16le',
    '-flush_packets',
    '1',
    'pipe:1',
  ]);
  player.stdout.removeAllListeners('data').on('data', (bytes) => gaps.push(bytes));
  return { gaps, player };
}

/** Some leave politely, some vanish, and some never read. */
function visit(port, sockets) {
  const socket = connect(port, '127.0.0.1').on('error', () => {});
  sockets.add(socket.on('close', () => sockets.delete(socket)));
  socket.write(`GET ${VISITED[Math.floor(VISITED.length * Math.random())]} HTTP/1.0\r\nIcy-MetaData: 1\r\n\r\n`);
  if (Math.random() < 0.9) socket.resume();
  setTimeout(
    () => (Math.random() < 0.5 && !socket.destroyed ? socket.resetAndDestroy() : socket.destroy()),
    20_000 * Math.random(),
  ).unref();
}

/** Wakes an encoder, and gives a problem unless it gets 3 s with no gap. */
async function wake(port, mount) {
  const listener = await Listener.request(port, mount, {});
  await listener.hears(50_000).catch(() => {});
  listener.socket.destroy();
  const samples = listener.bytes > 0 ? decode(listener.body).subarray(4410) : [];
  const isWhole = samples.length > 2.8 * 44_100 && longestSilence(samples) <= MAX_MP3_SILENCE_SECONDS;
  return isWhole ? [] : `${mount} did not wake with whole audio`;
}

/** A presenter logs in, fires a cart and talks for 20 s. */
async function show(port, account) {
  const presenter = await logIn(port, account);
  await presenter.act('cart', (await presenter.ask('carts'))[0]);
  const microphone = (await presenter.microphone()).play(2500);
  await sleep(20_000);
  microphone.socket.close();
  return [];
}

/** Real time, with listeners who come and go, a presenter, deploys, skips and killed children. */
export async function live(minutes) {
  const track = (seconds, hertz) => ({
    seconds,
    expression: `0.3+0.1*sin(2*PI*${hertz}*t)`,
    tags: { title: `${hertz} Hz` },
  });
  const source = musicFolder({ 'a.flac': track(31, 300), 'b.wav': track(18.3, 410), 'c.flac': track(75, 520) });
  const jingles = musicFolder({ 'jingle.flac': track(4.1, 900) });
  const [icecast, port, temporary] = [await Icecast.start(), await freePort(), scratchFolder()];
  const red = await NodeRed.start({ env: { TMPDIR: temporary } });
  // A hard start would fade to silence, which here counts as a gap.
  const items = ['00', '10', '20', '30', '40', '50'].flatMap((minute) => [
    { input: 2, at: `${minute}:00`, start: 'soft' },
    { input: 1, tracks: 3 },
    { input: 2 },
  ]);
  const flowOf = (deploy) => ({
    server: serverAt(port),
    music: { type: 'radio-playlist', source, order: 'shuffle', to: deploy % 2 ? 'extra' : 'gain' },
    ...(deploy % 2 && { extra: { type: 'radio-gain', to: 'gain' } }),
    gain: { type: 'radio-gain', volume: -1 - (deploy % 3), to: 'clock' },
    jingles: { type: 'radio-playlist', source: jingles, to: 'clock' },
    clock: { type: 'radio-clock', sources: ['gain', 'jingles'], clocks: [{ items }], to: 'fade' },
    fade: { type: 'radio-crossfade', to: 'pick' },
    requests: { type: 'radio-queue', minimum: 0, to: 'pick' },
    pick: { type: 'radio-fallback', sources: ['requests', 'fade'], to: 'mix' },
    live: { type: 'radio-live', server: 'server', buffer: 0.5, to: 'quiet' },
    // The voice must not bring the sum near zero.
    quiet: { type: 'radio-gain', volume: -24, to: 'mix' },
    carts: { type: 'radio-queue', to: 'mix' },
    studio: {
      type: 'radio-studio',
      server: 'server',
      live: 'live',
      queue: 'requests',
      carts: jingles,
      cartQueue: 'carts',
    },
    mix: { type: 'radio-mix', sources: ['pick', 'quiet', 'carts'], to: ['wav', 'mp3', 'aac', 'spare'] },
    aac: { type: 'radio-encoder', codec: 'aac', onDemand: true, to: ['aacMount', 'site', 'log'] },
    aacMount: { type: 'radio-mount', server: 'server', mount: '/air.aac' },
    spare: { type: 'radio-encoder', onDemand: true, to: 'spareMount' },
    spareMount: { type: 'radio-mount', server: 'server', mount: '/spare.mp3' },
    site: { type: 'radio-site', server: 'server' },
    log: { type: 'radio-log' },
    wav: { type: 'radio-encoder', codec: 'wav', to: 'wavMount' },
    wavMount: { type: 'radio-mount', server: 'server', mount: '/air.wav' },
    mp3: { type: 'radio-encoder', to: ['mp3Mount', 'icecast', 'hls'] },
    mp3Mount: { type: 'radio-mount', server: 'server', mount: '/air.mp3' },
    hls: { type: 'radio-hls', server: 'server' },
    icecast: icecast.node(),
  });
  await red.deploy(flowOf(0));
  const players = {
    WAV: await steadyListener(port, '/air.wav', 'wav'),
    MP3: await steadyListener(port, '/air.mp3', 'mp3'),
    Icecast: await steadyListener(icecast.port, '/live', 'mp3'),
  };
  await until(() => Object.values(players).every(({ gaps }) => gaps.values > 6 * VALUES_A_SECOND));

  const [trend, sockets, counts] = [
    new Trend(red, temporary),
    new Set(),
    { visit: 0, kill: 0, deploy: 0, skip: 0, sample: 0, wake: 0, show: 0 },
  ];
  const [account, sideJobs] = [await addAccount(red, 'soak'), []];
  const onTheSide = (job) => void sideJobs.push(job.catch(({ message }) => message));
  afterTest(() => sockets.forEach((socket) => socket.destroy()));
  const actions = {
    sample: () => trend.sample(),
    kill: () => red.children.filter(() => Math.random() < 0.7).forEach((child) => signal(child, 'SIGKILL')),
    deploy: () => red.deploy(flowOf(counts.deploy), ['full', 'nodes', 'flows'][counts.deploy % 3]),
    skip: () => red.send('music', { action: 'skip' }),
    wake: () => onTheSide(wake(port, counts.wake % 2 ? '/air.aac' : '/spare.mp3')),
    show: () => onTheSide(show(port, account)),
  };
  const [start, before] = [performance.now(), Object.values(players).map(({ gaps }) => gaps.values)];
  const elapsed = () => (performance.now() - start) / 1000;
  while (elapsed() < 60 * minutes) {
    await sleep(200);
    counts.visit++;
    visit(port, sockets);
    red.messages.length = 0;
    for (const [name, seconds] of Object.entries(EVERY))
      if (elapsed() > (counts[name] + 1) * seconds && ++counts[name]) await actions[name]();
  }

  console.log(
    `${minutes} minutes in real time: ${counts.visit} visits, ${counts.deploy} deploys, ${counts.kill} rounds of killing, ${counts.skip} skips, ${counts.wake} wakings, ${counts.show} shows`,
  );
  const seconds = elapsed();
  const problems = Object.entries(players).flatMap(([name, { gaps, player }], index) => {
    const [silence, drift] = [
      gaps.longest / VALUES_A_SECOND,
      (gaps.values - before[index]) / VALUES_A_SECOND - seconds,
    ];
    console.log(
      `  ${name}: longest silence ${(1000 * silence).toFixed(0)} ms, and ${drift.toFixed(2)} s more audio than time`,
    );
    const isGap = name === 'WAV' ? silence > 0 : silence > MAX_MP3_SILENCE_SECONDS;
    const mayAdd = name === 'WAV' ? 0 : counts.kill * MAX_MP3_SILENCE_SECONDS;
    const isOff = drift < -MAX_DRIFT_SECONDS || drift > MAX_DRIFT_SECONDS + mayAdd;
    return isGap || isOff || player.exitCode !== null ? `the ${name} listener did not hear it whole` : [];
  });
  const hasHls = (await get(port, '/hls/stream.m3u8')).status === 200;
  await red.send('log', { action: 'report', payload: { from: '2020-01-01', to: '2100-01-01' } });
  const plays = cellsOf((await red.event('log', 'report')).csv, 'duration').map(Number);
  const logged = plays.reduce((sum, duration) => sum + duration, 0);
  console.log(`  The log has ${plays.length} plays, of ${logged} s in all.`);
  return [
    ...trend.report(),
    ...(await Promise.all(sideJobs)).flat(),
    ...(Math.abs(logged / seconds - 1) < 0.01 + 15 / seconds ? [] : ['the log does not add up to the time']),
    ...problems,
    ...(hasHls ? [] : ['HLS has stopped']),
    ...red.errors.filter((text) => !/was killed/.test(text)),
  ];
}
