// A station that backtimes to the news, and what a rehearsal of it shows.
import { truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { withoutProbes } from './flow.mjs';
import { scratchFolder } from './scratch.mjs';

const FORMAT = { rate: 1000, channels: 1 };
const HOUR_MS = 3_600_000;
const FROM = Date.parse('2031-03-03T00:00:00Z');

/** The lengths of 500 songs of 2 to 6 minutes, spread evenly. */
export const songLengths = (seed) =>
  fc.sample(fc.integer({ min: 120_000, max: 360_000 }), { numRuns: 500, seed, unbiased: true }).map((ms) => ms / 1000);

/** Files with a header and no data on the disk, by 100 artists. */
export function folderOf(lengths, kind, { wavHeader }) {
  const folder = scratchFolder();
  for (const [index, seconds] of lengths.entries()) {
    const [path, bytes] = [
      join(folder, `Artist ${index % 100} - ${kind} ${index}.wav`),
      2 * Math.round(1000 * seconds),
    ];
    const header = wavHeader(FORMAT, bytes);
    writeFileSync(path, header);
    truncateSync(path, header.length + bytes);
  }
  return folder;
}

/**
 * Rehearses news on the hour, and a jingle after every three songs. `load` gives a module, `kind` is the music's node,
 * and `crossfade` is `before` or `after` the clock. Gives the songs, and the pause or the cut at the end of each hour.
 */
export async function backtimedHours(load, { kind, crossfade, hours, seed = 1 }) {
  const files = (lengths, name) => folderOf(lengths, name, load('lib/formats/wav'));
  const songs = files(songLengths(seed), 'Song');
  const items = [{ input: 3, at: '00:00', start: 'hard' }, { input: 1, tracks: 3 }, { input: 2 }];
  const isBefore = crossfade === 'before';
  const flow = withoutProbes({
    music: {
      type: `radio-${kind}`,
      source: songs,
      folders: [songs],
      order: 'shuffle',
      to: isBefore ? 'fade' : 'clock',
    },
    jingles: { type: 'radio-playlist', source: files([4.2, 7.9, 11.3], 'Jingle'), to: 'clock' },
    news: { type: 'radio-playlist', source: files([173.4], 'News'), to: 'clock' },
    clock: {
      ...{ type: 'radio-clock', sources: ['music', 'jingles', 'news'], clocks: [{ items }], timeZone: 'UTC' },
      to: crossfade === 'after' ? 'fade' : 'encoder',
    },
    ...(crossfade && { fade: { type: 'radio-crossfade', duration: 4, to: isBefore ? 'clock' : 'encoder' } }),
    encoder: { type: 'radio-encoder' },
  });
  const job = { flow, userDir: scratchFolder(), from: FROM, to: FROM + hours * HOUR_MS + 1000 };
  const { Rehearsal } = load('host/rehearsal/rehearsal');
  const { log, problems, warnings } = await new Rehearsal(job, load('nodes/schemas').schemas).run(() => {});
  const lengths = songLengths(seed);
  const pauses = Array.from({ length: hours }, (_, hour) => {
    const top = FROM + (hour + 1) * HOUR_MS;
    const { start, title } = log.findLast((entry) => Date.parse(entry.start) < top);
    const [name, index] = title.split(' ');
    return (top - Date.parse(start)) / 1000 - (name === 'Song' ? lengths : [4.2, 7.9, 11.3])[index];
  });
  return { pauses, problems, warnings, log, songs: log.filter(({ source }) => source === 'music') };
}

/** A negative pause is a cut. */
export const isOnTime = (pause) => pause >= 0 && pause <= 2;
