import { MAX_PAUSE_SECONDS } from '../../stream/source';

/** A file may play a little longer than its header says. */
const MARGIN_SECONDS = 0.1;
/** A pause that is short enough to stop looking for a better track. */
const GOOD_PAUSE_SECONDS = 1;

/**
 * Chooses the track to begin `gap` seconds before a hard start, so that it or later tracks can end on time. `lengths` are
 * in order of preference, with NaN for one that is not known. Gives an index, or -1 if no track will do.
 */
export function bestFit(lengths: readonly number[], gap: number, overlap: number): number {
  const sorted = lengths.filter((length) => length > overlap).sort((a, b) => a - b);
  const [short = NaN, long = NaN] = [1, 3].map((quartile) => sorted[Math.floor((quartile * sorted.length) / 4)]);
  const pauseAfter = (rest: number): number => (rest >= MARGIN_SECONDS ? rest : Infinity);

  const pauses = lengths.map((length, index) => {
    const rest = pauseAfter(gap - length);
    if (rest <= MAX_PAUSE_SECONDS || rest === Infinity) return rest;
    // Several tracks of the usual lengths can be combined in so many ways that they can be chosen later.
    const count = Math.max(2, Math.ceil(rest / (long - overlap)));
    if (count * (short - overlap) <= rest) return 0;
    const last = lengths.map((other, place) => (place === index ? Infinity : pauseAfter(rest + overlap - other)));
    // If a jingle comes between, a gap for a short track may become too short for any.
    return Math.min(...last) + (rest + overlap < short ? GOOD_PAUSE_SECONDS : 0);
  });
  const good = pauses.findIndex((pause) => pause <= GOOD_PAUSE_SECONDS);
  const least = Math.min(...pauses);
  return good >= 0 || least > MAX_PAUSE_SECONDS + GOOD_PAUSE_SECONDS ? good : pauses.indexOf(least);
}
