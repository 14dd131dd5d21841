import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { inProject } from '../scripts/paths.mjs';
import { withoutProbes } from '../test/support/flow.mjs';
import { scratchFolder } from '../test/support/scratch.mjs';
import { ORIGINALS, tracks } from './support/music.mjs';
import { alone, report } from './support/report.mjs';

/** The whole command, for a station with a library, a playlist, jingles, a schedule and requests. */
export const rehearsal = () =>
  alone(() => {
    const radio = (type, to, rest) => ({ type: `radio-${type}`, to, ...rest });
    const flow = {
      day: radio('library', 'parts', { folders: [ORIGINALS] }),
      night: radio('playlist', 'parts', { source: dirname(tracks()[0]), order: 'shuffle' }),
      parts: radio('switch', 'turns', { slots: [{ input: 1, from: '06:00', to: '22:00' }] }),
      jingles: radio('playlist', 'turns', { source: 'builtin:jingles' }),
      turns: radio('rotate', 'gain', { weights: [3, 1] }),
      gain: radio('gain', 'fade'),
      requests: radio('queue', 'first'),
      fade: radio('crossfade', 'first'),
      first: radio('fallback', 'encoder'),
      encoder: radio('encoder'),
    };
    const file = join(scratchFolder(), 'flows.json');
    writeFileSync(file, JSON.stringify(withoutProbes(flow)));
    for (const [hours, goal] of [[24, { atMost: 60 }], [168]]) {
      const start = performance.now();
      const args = [inProject('dist/cli/main.js'), 'rehearse', file, '--hours', hours, '--json'];
      const { log } = JSON.parse(execFileSync(process.execPath, args, { maxBuffer: 2 ** 26 }));
      assert.ok(log.length > 10 * hours);
      report(
        `${hours} hours rehearsed (${log.length} tracks)`,
        ' s',
        (performance.now() - start) / 1000,
        undefined,
        goal,
      );
    }
  });
