import { resolve } from 'node:path';
import { parseAnnotate } from '../../formats/annotate';
import { fileUrlToPath, isUrl, shown, unquoted } from '../../formats/locations';
import { type Tags, tagsFromTitle, toTags } from '../../formats/tags';
import { linesOf } from '../../formats/text';
import { toNumber } from '../../formats/track-keys';
import { causeOf } from '../../stream/errors';
import { checkScheme } from './download';
import { confine, type Request } from './resolver';

const MAX_REQUEST_LENGTH = 128 * 1024;

export interface AdmissionRules {
  readonly folders: readonly string[];
  readonly schemes: readonly string[];
}

export interface Wish {
  readonly uri: string;
  readonly tags?: Tags;
}

/** A message's payload: a URI, one on each line, `{uri, ...tags}`, or a list of these. */
export function wishesIn(payload: unknown): Wish[] {
  if (Array.isArray(payload)) return payload.flatMap(wishesIn);
  if (typeof payload === 'string' || Buffer.isBuffer(payload)) {
    const text = String(payload).trim();
    if (/^(\{\s*"|\[\s*["{])/.test(text)) return wishesIn(JSON.parse(text));
    // A title within annotate: may have line breaks of its own.
    return /^annotate:[^]*="[^"]*\n[^"]*"[,:]/i.test(text) && !/\nannotate:/i.test(text)
      ? [{ uri: text }]
      : [...linesOf(text)].map(([uri]) => ({ uri }));
  }
  const { uri, ...tags } = Object(payload) as Record<string, unknown>;
  if (typeof uri !== 'string') throw new Error('A request is a path, a URL, or an object with a "uri".');
  return [{ uri, tags: toTags(tags) }];
}

/** What a script for IceS prints: a URI, then perhaps a title, then perhaps a time limit in seconds. */
export function wishFromScript(output: string): Wish | undefined {
  const [uri, title = '', limit] = output.trim().split(/\r\n?|\n/, 3);
  const seconds = toNumber(limit);
  return uri ? { uri, tags: { ...tagsFromTitle(title), ...(seconds && { liq_cue_out: String(seconds) }) } } : undefined;
}

/** Refuses, by name, what the rules do not allow. With `freeIn`, any file is allowed, relative to that folder. */
export async function admit({ uri, tags }: Wish, rules: AdmissionRules, freeIn?: string): Promise<Request> {
  let name = 'a request';
  try {
    if (uri.length > MAX_REQUEST_LENGTH) throw new Error('it is longer than 128 KB');
    const annotated = parseAnnotate(unquoted(uri));
    const written = fileUrlToPath(annotated.location);
    name = shown(written).slice(0, 300);
    if (isUrl(written)) checkScheme(written, rules.schemes);
    const path = written.replaceAll('\\', '/');
    const location = isUrl(written) ? written : freeIn ? resolve(freeIn, path) : await confine(path, rules.folders);
    return { location, tags: { ...tags, ...annotated.tags } };
  } catch (error) {
    throw new Error(`Refused ${name}: ${causeOf(error)}.`, { cause: error });
  }
}
