import assert from 'node:assert/strict';
import { once } from 'node:events';
import { statSync } from 'node:fs';
import { join } from 'node:path';
import { ffmpeg } from '../test/support/audio.mjs';
import { scratchFolder } from '../test/support/scratch.mjs';
import { until } from '../test/support/wait.mjs';
import { BYTES_A_SECOND } from './support/audience.mjs';
import { playlist, tracks } from './support/music.mjs';
import { alone, report } from './support/report.mjs';
import { channel, liquidsoapSource, startLiquidsoap, startNodeRed } from './support/stations.mjs';

const SECONDS = 600;
const sizeOf = (path) => statSync(path, { throwIfNoEntry: false })?.size ?? 0;

/** From the start of the process until all but the last second is in the file. */
const timeOf = (start) =>
  alone(async () => {
    const path = join(scratchFolder(), 'out.mp3');
    const { started, child } = await start(playlist(0, 3), path);
    await until(
      () => sizeOf(path) >= (SECONDS - 1) * BYTES_A_SECOND,
      () => `${sizeOf(path)} to be ten minutes\n${child.output}`,
      120_000,
    );
    const seconds = (performance.now() - started) / 1000;
    child.kill();
    if (child.exitCode === null) await once(child, 'exit');
    assert.ok(sizeOf(path) < (SECONDS + 10) * BYTES_A_SECOND);
    return seconds;
  });

export async function render() {
  const ours = await timeOf((source, path) =>
    startNodeRed({
      ...channel(0, 'file', { source, loop: false, encoder: { station: 'fast', whenIdle: 'stop' } }),
      fast: { type: 'radio-station', realtime: false },
      file: { type: 'radio-record', path },
    }),
  );
  const theirs = await timeOf((source, path) =>
    startLiquidsoap([
      `channel = ${liquidsoapSource(0, source, false)}`,
      'clock.assign_new(sync="none", [channel])',
      `output.file(%mp3(bitrate=128), "${path}", fallible=true, channel)`,
    ]),
  );
  report('10 minutes rendered to a file', ' s', ours, theirs, { atMost: 0.8 });

  const [input, start] = [`concat:${tracks().slice(0, 3).join('|')}`, performance.now()];
  ffmpeg(['-nostdin', '-i', input, '-t', SECONDS, '-b:a', '128k', '-compression_level', 2, '-f', 'mp3', '/dev/null']);
  report('  ffmpeg alone', ' s', (performance.now() - start) / 1000, theirs);
}
