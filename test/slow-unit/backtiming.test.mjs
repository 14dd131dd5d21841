import assert from 'node:assert/strict';
import { backtimedHours, isOnTime } from '../support/backtiming.mjs';
import { built } from '../support/built.mjs';

describe('backtiming', () => {
  for (const [kind, crossfade] of [
    ['playlist', 'after'],
    ['library', 'before'],
  ]) {
    it(`ends the hours of a ${kind} on time, with a crossfade ${crossfade} the clock`, async () => {
      const { pauses, problems, warnings, songs } = await backtimedHours(built, { kind, crossfade, hours: 4 });
      // The order is random, and about one hour in a hundred has no fit.
      assert.ok(pauses.filter(isOnTime).length >= 2, String(pauses));
      const unexpected = problems.filter(
        (problem) => !['cut', 'repeat'].includes(problem.kind) && !problem.message.includes('News'),
      );
      assert.deepEqual([unexpected, warnings], [[], []]);
      // Where nothing else fits, a library takes a song again as soon as its separation allows.
      const separations = kind === 'library' ? { title: 20, artist: 3 } : { title: Infinity };
      for (const [tag, count] of Object.entries(separations))
        for (const [index, song] of songs.entries())
          assert.ok(!songs.slice(index + 1, index + 1 + count).some((later) => later[tag] === song[tag]), song[tag]);
    });
  }
});
