// Reads a file with the tag library, within limits.
import type { IAudioMetadata, IMetadataEvent, IOptions } from 'music-metadata' with { 'resolution-mode': 'import' };
import { within } from '../base/timing';
import { MAX_TAGS } from '../formats/tags';
import { type EmbeddedTags, readEmbeddedTags } from './embedded-tags';

const READ_LIMIT_MS = 5000;
/** The tag library takes quadratic time over the genres in one ID3 frame. */
const MAX_GENRE_LENGTH = 2000;

/** The front cover that a file holds, or else its first picture. */
export async function readEmbeddedPicture(path: string): Promise<Uint8Array | undefined> {
  const pictures = (await readMetadata(path, { skipCovers: false })).metadata?.common.picture ?? [];
  return (pictures.find(({ type }) => type === 'Cover (front)') ?? pictures[0])?.data;
}

export async function readMetadata(
  path: string,
  options: IOptions,
): Promise<{ embedded?: EmbeddedTags; metadata?: IAudioMetadata }> {
  // Whether the file is damaged is for the decoder to say.
  const reading = readEmbeddedTags(path).catch(() => undefined);
  const embedded = await within(reading, READ_LIMIT_MS);
  const isSafe = embedded?.id3.every(({ id, value }) => !id.startsWith('TCO') || value.length <= MAX_GENRE_LENGTH);
  return { embedded, metadata: isSafe ? await within(parse(path, options), READ_LIMIT_MS) : undefined };
}

async function parse(path: string, options: IOptions): Promise<IAudioMetadata | undefined> {
  try {
    const { parseFile } = await import('music-metadata');
    return await parseFile(path, { ...options, observer: tagLimiter() });
  } catch {
    return undefined;
  }
}

/**
 * music-metadata compares each artist or genre with all before it, and has no option that limits them. Its observer
 * is handed the object that collects the tags, so this makes that object ignore those past the limit.
 */
function tagLimiter(): (event: IMetadataEvent) => void {
  let count = 0;
  return ({ tag, metadata }) => {
    if (tag.type === 'common' && ++count === MAX_TAGS) Object.assign(metadata, { addTag: () => Promise.resolve() });
  };
}
