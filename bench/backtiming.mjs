import { backtimedHours, isOnTime } from '../test/support/backtiming.mjs';
import { built } from '../test/support/built.mjs';
import { alone, median, report } from './support/report.mjs';

/** How many of 100 rehearsed hours end within 2 s of the news with no track cut. */
export async function backtiming() {
  for (const [kind, crossfade] of [
    ['library', 'after'],
    ['playlist', 'before'],
  ]) {
    const { pauses } = await alone(() => backtimedHours(built, { kind, crossfade, hours: 100 }));
    const what = `${kind}, crossfade ${crossfade} the clock`;
    report(`${what}: on time`, ' h', pauses.filter(isOnTime).length, undefined, { atLeast: 95 });
    report(`${what}: pause`, ' s', median(pauses));
  }
}
