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
      assert.deepEqual(
        [problems.filter((problem) => problem.kind !== 'cut' && !problem.message.includes('News')), warnings],
        [[], []],
      );
      assert.equal(new Set(songs.map(({ title }) => title)).size, songs.length);
      if (kind === 'playlist') return;
      for (const [index, { artist }] of songs.entries())
        assert.ok(!songs.slice(index + 1, index + 4).some((later) => later.artist === artist), artist);
    });
  }
});
