import { connect } from 'node:net';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { serverAt } from '../test/support/flow.mjs';
import { SOURCE_PASSWORD } from '../test/support/icecast.mjs';
import { freePort } from '../test/support/scratch.mjs';
import { isListening, runProgram } from '../test/support/servers.mjs';
import { until } from '../test/support/wait.mjs';
import { Audience, startIcecast } from './support/audience.mjs';
import { tracks } from './support/music.mjs';
import { alone, report } from './support/report.mjs';
import { startNodeRed } from './support/stations.mjs';
import { costOf } from './support/tree.mjs';

const [WARM_UP_SECONDS, SECONDS] = [8, 20];
/** Half of the burst with which a player fills its buffer. */
const STARVED_SECONDS = 2;

async function airchain() {
  const port = await freePort();
  const mount = { type: 'radio-mount', server: 'server', mount: '/0', credentials: { password: SOURCE_PASSWORD } };
  return { port, pid: (await startNodeRed({ server: serverAt(port), mount })).pid };
}

const icecast = () => startIcecast().then(({ port, child }) => ({ port, pid: child.pid }));

/** The same source client feeds both servers, and is not counted. */
const serve = (start, count) =>
  alone(async () => {
    const { port, pid } = await start();
    await until(() => isListening(port));
    const input = ['-nostdin', '-re', '-stream_loop', -1, '-i', tracks()[0], '-c', 'copy', '-f', 'mp3'];
    runProgram('ffmpeg', [...input, '-password', SOURCE_PASSWORD, `icecast://source@127.0.0.1:${port}/0`]);
    const audience = await Audience.asManyAsFit(port, Array(count).fill('/0'));
    await sleep(1000 * WARM_UP_SECONDS);
    const { result, surplus } = await audience.surplusDuring(() => costOf(pid, SECONDS));
    return {
      ...result,
      admitted: audience.size,
      starved: surplus.filter((seconds) => seconds < -STARVED_SECONDS).length,
    };
  });

export async function listeners() {
  const [ours, theirs, few] = [
    await serve(airchain, 15_000),
    await serve(icecast, 15_000),
    await serve(airchain, 1500),
  ];
  report('15,000 listeners: CPU', '%', ours.cpu, theirs.cpu, { atMost: 0.3 });
  report('15,000 listeners: memory', ' MB', ours.memory, theirs.memory);
  report('  admitted within 90 s', '', ours.admitted, theirs.admitted);
  report(`  starved (on Icecast: ${theirs.starved})`, '', ours.starved, undefined, { atMost: 0 });
  report('15,000 listeners against 1,500: CPU', '%', ours.cpu, few.cpu, { atMost: 10 });
  report('15,000 listeners against 1,500: memory', ' MB', ours.memory, few.memory, { atMost: 10 });
}

/** What HLS listeners cost the built-in server when a cache in front of it serves their segments. */
export function playlists() {
  return alone(async () => {
    const [port, count, segmentDuration] = [await freePort(), 6000, 6];
    const { pid } = await startNodeRed({
      server: serverAt(port),
      tone: { type: 'radio-tone', to: 'aac' },
      aac: { type: 'radio-encoder', codec: 'aac', to: 'hls' },
      hls: { type: 'radio-hls', server: 'server', segmentDuration },
    });
    const send = (request) => {
      const socket = connect(port, '127.0.0.1', () => socket.write(request));
      return socket;
    };
    const ask = (player) =>
      text(send(`GET /hls/aac.m3u8 HTTP/1.0\r\nUser-Agent: ${player}\r\n\r\n`)).then(
        (reply) => reply.includes('#EXTINF'),
        () => false,
      );
    await until(() => ask(0));
    const [answers, start] = [[], performance.now()];
    const timer = setInterval(() => {
      const due = ((performance.now() - start) * count) / (1000 * segmentDuration);
      while (answers.length < due) answers.push(ask(answers.length % count));
    }, 5);
    await sleep(1000 * WARM_UP_SECONDS);
    const { ownCpu } = await costOf(pid, SECONDS).finally(() => clearInterval(timer));
    report('Playlists for 6,000 HLS listeners: CPU', '%', ownCpu);
    report('  not answered', '', (await Promise.all(answers)).filter((isGood) => !isGood).length, undefined, {
      atMost: 0,
    });
  });
}
