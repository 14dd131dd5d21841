import type { IAudioMetadata } from 'music-metadata' with { 'resolution-mode': 'import' };
import { MAX_TAG_LENGTH, repairUtf8, tagsFromFileName } from '../formats/tags';
import type { Tags } from '../stream/frame';
import { Signal } from '../stream/timing';

const READ_LIMIT_MS = 5000;
/** Tag formats whose keys are free text, which is where stations keep keys of their own. */
const FREE_KEY_FORMATS = new Set(['vorbis', 'APEv2']);
const FREE_KEY_PREFIX = /^(TXXX?:|----:com\.apple\.iTunes:)/;
const PICTURE_KEY = /picture|cover ?art/i;

/** A file's tags. Title and artist come from its name where the tags lack them or cannot be read. */
export async function readFileTags(path: string): Promise<Tags> {
  let tags: Tags | undefined;
  const done = new Signal();
  void parse(path).then((parsed) => {
    tags = parsed;
    done.notify();
  });
  await done.until(() => tags !== undefined, READ_LIMIT_MS);
  return { ...(tags?.title ? {} : tagsFromFileName(path)), ...tags, filename: path };
}

async function parse(path: string): Promise<Tags> {
  try {
    const { parseFile } = await import('music-metadata');
    const values = { skipCovers: true, duration: false };
    const entries = valuesOf(await parseFile(path, values)).map(([key, value]) => [key.toLowerCase(), textOf(value)]);
    return Object.fromEntries(entries.filter(([, text]) => text && text.length <= MAX_TAG_LENGTH)) as Tags;
  } catch {
    // ffmpeg plays more formats than the tag reader knows, and it is the judge of what is damaged.
    return {};
  }
}

function valuesOf({ common, native }: IAudioMetadata): [string, unknown][] {
  const free = Object.entries(native).flatMap(([format, tags]) =>
    tags
      .filter(({ id }) => (FREE_KEY_FORMATS.has(format) || FREE_KEY_PREFIX.test(id)) && !PICTURE_KEY.test(id))
      .map(({ id, value }): [string, unknown] => [id.replace(FREE_KEY_PREFIX, ''), value]),
  );
  const { title, artist, album, albumartist, genre, year, composer, isrc, track } = common;
  const known = { title, artist, album, albumartist, genre, year, composer, isrc, tracknumber: track.no };
  return [...free, ...Object.entries(known)];
}

function textOf(value: unknown): string {
  if (Array.isArray(value)) return value.map(textOf).filter(Boolean).join(', ');
  if (typeof value === 'number') return String(value);
  return typeof value === 'string' ? repairUtf8(value).replace(/\0+$/, '').trim() : '';
}
