import { readFile, stat } from 'node:fs/promises';
import { basename, dirname, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseM3u } from '../formats/m3u';
import { decodeText } from '../formats/text';
import { causeOf, type Reporter } from '../stream/reporter';
import { scanFolder } from './folder';

const MAX_PLAYLIST_BYTES = 64 * 1024 * 1024;

export function isUrl(location: string): boolean {
  return /^[a-z][a-z\d+.-]+:\/\//i.test(location);
}

/** The files that a source names: itself, those in a folder, or those in an M3U playlist. */
export async function listTracks(source: string, reporter: Reporter): Promise<string[]> {
  const stats = await stat(source);
  if (stats.isDirectory()) return listFolder(source, reporter);
  if (!/\.m3u8?$/i.test(source) || !stats.isFile()) return [source];
  if (stats.size > MAX_PLAYLIST_BYTES) throw new Error('it is larger than 64 MB');

  const { text, guessed } = await decodeText(await readFile(source));
  if (guessed) {
    reporter.warn(`${source} is not UTF-8, so it is read as Windows-1252. If names come out wrong, save it as UTF-8.`);
  }
  const folder = dirname(source);
  return parseM3u(text).map((location) => locate(location, folder));
}

async function listFolder(folder: string, reporter: Reporter): Promise<string[]> {
  const { files, companions, unreadable } = await scanFolder(folder);
  for (const { path, error } of unreadable) reporter.error(`Skipped the folder ${path}: ${causeOf(error)}.`);
  if (companions.length > 0) {
    const names = companions.slice(0, 5).map((path) => basename(path));
    if (companions.length > names.length) names.push(`and ${companions.length - names.length} more`);
    reporter.info(`Left out of ${folder}, as not audio: ${names.join(', ')}.`);
  }
  return files;
}

function locate(location: string, folder: string): string {
  try {
    if (/^file:/i.test(location)) return fileURLToPath(location);
  } catch {
    // Left as it is, it is reported by name when its turn comes.
    return location;
  }
  return isUrl(location) ? location : resolve(folder, location.replaceAll('\\', '/'));
}
