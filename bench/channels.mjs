import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { Audience, startIcecast } from './support/audience.mjs';
import { playlist } from './support/music.mjs';
import { alone, median, report } from './support/report.mjs';
import { airchainChannels, liquidsoapChannels, numbers, ownLibraries, startNodeRed } from './support/stations.mjs';
import { costOf } from './support/tree.mjs';

/** As airchain.service has it. */
const SMALL_NURSERY = '--max-semi-space-size=2';

const mounts = (count) => numbers(count).map((index) => `/${index}`);

/** What channels cost once they are warm. Skips during the warm-up spread their changes of track evenly. */
async function steadyCost(start, count, seconds) {
  const icecast = await startIcecast();
  const station = await start(icecast);
  const audience = await Audience.of(icecast.port, mounts(count));
  const pause = () => sleep((1000 * seconds) / (count + 1));
  for (const index of numbers(count)) {
    await pause();
    assert.doesNotMatch(await station.tell(`music${index}.skip`), /ERROR/);
  }
  await pause();
  const { result, surplus } = await audience.surplusDuring(() => costOf(station.pid, seconds));
  assert.ok(Math.min(...surplus) > -1, `a channel fell behind\n${station.child.output}`);
  return result;
}

/** At the same time, because the speed of a virtual machine changes from minute to minute. */
export const sideBySide = (starts, count, seconds) =>
  alone(() => Promise.all(starts.map((start) => steadyCost(start, count, seconds))));

async function compare(count, seconds, [cpuGoal, memoryGoal], ...others) {
  const [ours, theirs, ...rest] = await sideBySide(
    [
      (icecast) => airchainChannels(icecast, count, { env: ownLibraries('ffmpeg') }),
      (icecast) => liquidsoapChannels(icecast, count, { env: ownLibraries('liquidsoap') }),
      ...others,
    ],
    count,
    seconds,
  );
  const name = count === 1 ? '1 channel' : `${count} channels`;
  report(`${name}: CPU`, '%', ours.cpu, theirs.cpu, { atMost: cpuGoal });
  report('  of that in Node-RED', '%', ours.ownCpu);
  report(`${name}: memory`, ' MB', ours.memory, theirs.memory, { atMost: memoryGoal });
  report('  of that in Node-RED', ' MB', ours.ownMemory);
  return [theirs, ...rest];
}

export async function one(seconds) {
  const copying = (icecast) =>
    startNodeRed({
      music0: { type: 'radio-playlist', source: playlist(), copy: true, to: 'out' },
      out: icecast.node({ mount: '/0' }),
    });
  const [encoded, copied] = await compare(1, seconds, [1, 0.7], copying);
  report('1 channel with copy, against an encoded one: CPU', '%', copied.cpu, encoded.cpu, { atMost: 0.2 });
}

export async function seven(seconds) {
  const env = { ...ownLibraries('ffmpeg'), NODE_OPTIONS: SMALL_NURSERY };
  const [theirs, lean] = await compare(7, seconds, [0.95, 1.1], (icecast) => airchainChannels(icecast, 7, { env }));
  report(`7 channels with ${SMALL_NURSERY}: CPU`, '%', lean.cpu, theirs.cpu, { atMost: 0.95 });
  report('  memory', ' MB', lean.memory, theirs.memory, { atMost: 1.1 });
}

/** Until a listener of Icecast has audio. */
export async function start() {
  const timeOf = (begin) =>
    alone(async () => {
      const icecast = await startIcecast();
      const { started } = await begin(icecast, 1);
      await Audience.of(icecast.port, mounts(1));
      return (performance.now() - started) / 1000;
    });
  const [ours, theirs] = [[], []];
  while (ours.length < 5) {
    ours.push(await timeOf(airchainChannels));
    theirs.push(await timeOf(liquidsoapChannels));
  }
  report('Process start to on air', ' s', median(ours), median(theirs), { atMost: 0.7 });
}
