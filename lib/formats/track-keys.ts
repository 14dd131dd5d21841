import type { Tags } from './tags';

/** The keys by which playout systems say how one track is to be played. */

const MAX_GAIN_DB = 30;
/** R128 gains aim at -23 LUFS, and ReplayGain at -18. */
const R128_TO_REPLAYGAIN_DB = 5;

/** Reads "-3.5 dB", "+2" and "1,5", also with a typographic minus. */
export function toNumber(text: string | undefined): number | undefined {
  const [, digits] =
    /^\s*([+-]?(?:\d+[.,]?\d*|[.,]\d+)(?:e[+-]?\d+)?)\s*(?:db|s)?\s*$/i.exec(text?.replace('−', '-') ?? '') ?? [];
  const value = Number(digits?.replace(',', '.'));
  return Number.isFinite(value) ? value : undefined;
}

/** In seconds. A `liq_` key wins over an `autocue_` one. */
export function timeOf(tags: Tags, key: 'cue_in' | 'cue_out' | 'fade_in' | 'fade_out'): number | undefined {
  const seconds = toNumber(tags[`liq_${key}`]) ?? toNumber(tags[`autocue_${key}`]);
  return seconds !== undefined && seconds >= 0 ? seconds : undefined;
}

/** The seconds by which the next track is to overlap this one, which plays for `length` seconds. */
export function overlapOf(tags: Tags, length: number | undefined): number | undefined {
  const given = toNumber(tags.liq_cross_duration);
  if (given !== undefined) return Math.max(0, given);
  const startNext = toNumber(tags.autocue_start_next);
  if (startNext === undefined || length === undefined) return undefined;
  return Math.max(0, (timeOf(tags, 'cue_in') ?? 0) + length - startNext);
}

/** In dB. If the kind asked for is not tagged, the other is used. */
export function replayGainOf(tags: Tags, kind: 'track' | 'album'): number | undefined {
  for (const each of kind === 'track' ? ['track', 'album'] : ['album', 'track']) {
    const r128 = toNumber(tags[`r128_${each}_gain`]);
    const gain =
      toNumber(tags[`replaygain_${each}_gain`]) ??
      (each === 'track' ? toNumber(tags.replay_gain) : undefined) ??
      (r128 === undefined ? undefined : r128 / 256 + R128_TO_REPLAYGAIN_DB);
    if (gain === undefined) continue;
    const peak = toNumber(tags[`replaygain_${each}_peak`]);
    // A gain is not allowed to raise the peak past full scale.
    return gain > 0 && peak && peak > 0 ? Math.min(gain, Math.max(0, -20 * Math.log10(peak))) : gain;
  }
  return undefined;
}

/** The factor for a track: its `liq_amplify` if it has one, or else its ReplayGain. */
export function trackFactor(tags: Tags, replayGain: 'off' | 'track' | 'album'): number {
  const amplify = toNumber(tags.liq_amplify);
  const isFactor = amplify !== undefined && !/db/i.test(tags.liq_amplify ?? '');
  const decibels = amplify ?? (replayGain === 'off' ? 0 : (replayGainOf(tags, replayGain) ?? 0));
  // A negative factor can only be decibels that lack their unit.
  return Math.min(10 ** (MAX_GAIN_DB / 20), isFactor && amplify >= 0 ? amplify : 10 ** (decibels / 20));
}

export function isJingleMode(tags: Tags): boolean {
  return tags.jingle_mode !== undefined && !/^(false|0|no|)$/i.test(tags.jingle_mode);
}

/** Reads rules such as `type=jingles, genre=speech`. A track matches if it has any of them. */
export function tagMatcher(rules: string): (tags: Tags) => boolean {
  const pairs = rules
    .split(',')
    .filter((rule) => rule.trim() !== '')
    .map((rule) => rule.split('=').map((part) => part.trim().toLowerCase()));
  if (pairs.some((pair) => pair.length !== 2)) throw new Error('each rule must be tag=value');
  return (tags) => pairs.some(([key = '', value]) => Object.hasOwn(tags, key) && tags[key]?.toLowerCase() === value);
}
