import { parseCue } from './cue';
import type { Parser } from './entry';
import { parseM3u } from './m3u';
import { parsePls } from './pls';
import { parseVclt } from './vclt';

export const MAX_ENTRIES = 500_000;
export const LIST_EXTENSIONS = new Set('m3u m3u8 pls xspf asx wax cue vclt txt lst list rss atom xml'.split(' '));
/** A file with any other extension has to be looked at, to tell audio from a list or a folder. */
export const AUDIO_EXTENSIONS = new Set(
  'mp3 mp2 flac ogg oga opus m4a m4b mp4 aac wav wma aif aiff ape wv mka mkv webm mpc ac3'.split(' '),
);

/** Goes by what the text holds, since lists are often saved under the wrong extension. */
export async function parserFor(text: string): Promise<Parser> {
  const start = text.slice(0, 16_384).trimStart();
  if (start.startsWith('<')) {
    if (/<(rss|(atom:)?feed|rdf:RDF)[\s>]/i.test(start)) return (await import('./feed.js')).parseFeed;
    const { parseAsx, parseXspf } = await import('./xml.js');
    if (/<asx\b/i.test(start)) return parseAsx;
    if (/<(\w+:)?playlist\b/i.test(start)) return parseXspf;
    throw new Error('it is a web page, or XML that is neither XSPF, ASX nor a feed');
  }
  const hasLine = (pattern: string): boolean =>
    new RegExp(`^[^\\S\\r\\n\\u2028\\u2029]*(${pattern})`, 'im').test(start);
  if (hasLine('\\[playlist\\]|file\\d+\\s*=')) return parsePls;
  if (hasLine('file\\s') && hasLine('track\\s+\\d+\\s+audio')) return parseCue;
  return hasLine('filename\\s*=') ? parseVclt : parseM3u;
}
