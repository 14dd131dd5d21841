import { existsSync, mkdirSync, readdirSync, renameSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { ffmpeg } from '../../test/support/audio.mjs';
import { scratchFolder } from '../../test/support/scratch.mjs';

/** From Debian's singularity-music. */
export const ORIGINALS = '/usr/share/games/singularity/music';
const TRACKS = 7;

/**
 * Real music as most libraries have it: MP3 at 44.1 kHz, so that neither side has to resample. Each track is cut to
 * 202 s, so that three with two crossfades of 3 s last ten minutes. They are kept for the next run.
 */
export function tracks() {
  const folder = join(tmpdir(), 'airchain-bench-music');
  mkdirSync(folder, { recursive: true });
  const names = readdirSync(ORIGINALS).filter((name) => name.endsWith('.ogg'));
  return names.slice(0, TRACKS).map((name, index) => {
    const [path, draft] = [join(folder, `${index}.mp3`), join(folder, 'draft.mp3')];
    if (existsSync(path)) return path;
    const format = ['-t', '202', '-ar', '44100', '-b:a', '128k', '-metadata', `title=${name}`];
    ffmpeg(['-nostdin', '-i', join(ORIGINALS, name), ...format, draft]);
    renameSync(draft, path);
    return path;
  });
}

/** A list of `length` entries, which begins with track number `first`. */
export function playlist(first = 0, length = TRACKS) {
  const [all, path] = [tracks(), join(scratchFolder(), 'list.m3u')];
  writeFileSync(path, Array.from({ length }, (_, index) => `${all[(first + index) % TRACKS]}\n`).join(''));
  return path;
}
