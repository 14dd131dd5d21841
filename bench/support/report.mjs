import { runCleanups } from '../../test/support/scratch.mjs';

/** Ends every process that `work` has started, so that none disturbs the next measurement. */
export async function alone(work) {
  try {
    return await work();
  } finally {
    await runCleanups();
  }
}

export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

const figure = (value, unit) => (value === undefined ? '' : `${Number(value.toPrecision(3))}${unit}`);
const line = (...cells) =>
  console.log(
    cells
      .map((cell, index) => cell.padEnd(index === 0 ? 50 : 12))
      .join('')
      .trimEnd(),
  );

export const heading = () => line('', 'Airchain', 'Peer', 'Ratio', 'Goal');

/** The goal is `atMost` or `atLeast`: of the ratio or, with no peer, of the figure itself. */
export function report(what, unit, ours, theirs, { atMost, atLeast } = {}) {
  const [value, suffix] = theirs === undefined ? [ours, unit] : [ours / theirs, '×'];
  const isMet = value <= (atMost ?? Infinity) && value >= (atLeast ?? 0);
  const goal = atMost ?? atLeast;
  const verdict = goal === undefined ? '' : `${atLeast ? '≥' : '≤'} ${goal}${suffix}, ${isMet ? 'met' : 'MISSED'}`;
  line(what, figure(ours, unit), figure(theirs, unit), theirs === undefined ? '' : `${value.toFixed(2)}×`, verdict);
}
