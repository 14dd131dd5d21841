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
    const audience = await Audience.of(port, Array(count).fill('/0'));
    await sleep(1000 * WARM_UP_SECONDS);
    const { result, surplus } = await audience.surplusDuring(() => costOf(pid, SECONDS));
    return { ...result, starved: surplus.filter((seconds) => seconds < -STARVED_SECONDS).length };
  });

export async function listeners() {
  const [ours, theirs, few] = [await serve(airchain, 5000), await serve(icecast, 5000), await serve(airchain, 500)];
  report('5,000 listeners: CPU', '%', ours.cpu, theirs.cpu, { atMost: 0.5 });
  report('5,000 listeners: memory', ' MB', ours.memory, theirs.memory);
  report(`  starved (on Icecast: ${theirs.starved})`, '', ours.starved, undefined, { atMost: 0 });
  report('5,000 listeners against 500: CPU', '%', ours.cpu, few.cpu, { atMost: 10 });
  report('5,000 listeners against 500: memory', ' MB', ours.memory, few.memory, { atMost: 10 });
}
