// Finds and reads picture files.
import { readdir, readFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { readEmbeddedPicture } from './file-metadata';
import { diskPath, openablePath, statOf } from './latin1-names';

const MAX_PICTURE_BYTES = 16 * 2 ** 20;
const BESIDE = /^(cover|folder)\.(jpe?g|png|webp)$/i;
/** This file is built into dist/lib/files. */
export const PLAIN_PICTURE = join(__dirname, '..', '..', 'web', 'station.png');

/** Those that may be a track's cover, the likeliest first. */
export async function* picturesOfTrack(path: string): AsyncGenerator<Uint8Array> {
  // Opening a named pipe would wait for ever.
  if (!(await statOf(path).catch(() => undefined))?.isFile()) return;
  const file = await openablePath(path);
  const embedded = await readEmbeddedPicture(file.path).finally(file.remove);
  if (embedded && embedded.length <= MAX_PICTURE_BYTES) yield embedded;
  const names = await readdir(await diskPath(dirname(path))).catch(() => []);
  // "cover" sorts before "folder".
  const beside = names.filter((name) => BESIDE.test(name)).sort((a, b) => a.localeCompare(b, 'en'));
  yield* picturesIn(beside.map((name) => join(dirname(path), name)));
}

export async function* picturesIn(paths: readonly string[]): AsyncGenerator<Uint8Array> {
  for (const path of paths)
    yield* await readPicture(path).then(
      (picture) => [picture],
      () => [],
    );
}

/** Throws what is wrong with the file. */
export async function readPicture(path: string, limit: number = MAX_PICTURE_BYTES): Promise<Buffer> {
  const stats = await statOf(path);
  if (!stats.isFile() || stats.size > limit) throw new Error(`it is not a file of at most ${limit / 2 ** 20} MB`);
  return readFile(await diskPath(path));
}
