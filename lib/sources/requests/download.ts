import { createWriteStream } from 'node:fs';
import { type IncomingMessage } from 'node:http';
import { PassThrough, type Readable, Transform } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { extensionOf, percentDecoded, schemeOf } from '../../formats/locations';
import { causeOf } from '../../stream/reporter';
import { Countdown } from '../../stream/timing';
import { temporaryFile, type TemporaryFile } from '../../stream/temporary-files';

export const SCHEMES = ['http', 'https', 'ftp'] as const;
const MAX_REDIRECTS = 5;

export interface DownloadLimits {
  /** In seconds, for the whole download. */
  readonly timeout: number;
  /** In MB. */
  readonly maxSize: number;
  /** Also for where a redirect leads. */
  readonly schemes: readonly string[];
}

export interface Download extends TemporaryFile {
  /** After any redirects. */
  readonly url: string;
}

interface Opened {
  readonly body: Readable;
  readonly size?: number;
  readonly url: string;
}

export function checkScheme(location: string, schemes: readonly string[]): void {
  if (schemes.includes(schemeOf(location))) return;
  throw new Error(
    `${schemeOf(location)}: is not among the URL schemes that are allowed (${schemes.join(', ') || 'none'})`,
  );
}

export async function download(url: string, limits: DownloadLimits, signal: AbortSignal): Promise<Download> {
  signal.throwIfAborted();
  const file = temporaryFile(extensionOf(url));
  const stop = new AbortController();
  const abort = (): void => stop.abort();
  const limit = new Countdown(() => stop.abort(new Error(`the download took longer than ${limits.timeout} s`)));
  const maxBytes = limits.maxSize * 2 ** 20;
  const tooLarge = new Error(`it is larger than ${limits.maxSize} MB`);
  limit.start(limits.timeout * 1000);
  signal.addEventListener('abort', abort);
  try {
    const opened = await open(url, limits.schemes, stop.signal);
    if ((opened.size ?? 0) > maxBytes) throw tooLarge;
    let size = 0;
    const counter = new Transform({
      transform: (part: Buffer, _, done) => done((size += part.length) > maxBytes ? tooLarge : null, part),
    });
    await pipeline(opened.body, counter, createWriteStream(file.path), { signal: stop.signal });
    signal.throwIfAborted();
    return { ...file, url: opened.url };
  } catch (error) {
    file.remove();
    throw new Error(causeOf(stop.signal.aborted ? stop.signal.reason : error), { cause: error });
  } finally {
    limit.stop();
    signal.removeEventListener('abort', abort);
    stop.abort();
  }
}

async function open(first: string, schemes: readonly string[], signal: AbortSignal): Promise<Opened> {
  for (let [url, redirects] = [first, 0]; redirects <= MAX_REDIRECTS; redirects++) {
    checkScheme(url, schemes);
    if (!URL.canParse(url)) throw new Error('it is not a valid URL');
    if (schemeOf(url) === 'ftp') return openFtp(new URL(url), signal);
    const body = await get(url, signal);
    const { statusCode = 0, headers } = body;
    if (statusCode === 200 && !Object.keys(headers).some((name) => name.startsWith('icy-'))) {
      return { body, size: Number(headers['content-length']) || undefined, url };
    }
    body.destroy();
    if (statusCode === 200) throw new Error('it is a live stream, not a file');
    if (statusCode < 300 || statusCode > 399 || !headers.location) throw new Error(`the server answered ${statusCode}`);
    url = new URL(headers.location, url).href;
  }
  throw new Error(`it redirects more than ${MAX_REDIRECTS} times`);
}

async function get(url: string, signal: AbortSignal): Promise<IncomingMessage> {
  const client = await (schemeOf(url) === 'https' ? import('node:https') : import('node:http'));
  return new Promise((resolve, reject) => {
    client.get(url, { signal, agent: false, headers: { 'User-Agent': 'Airchain' } }, resolve).on('error', reject);
  });
}

async function openFtp(url: URL, signal: AbortSignal): Promise<Opened> {
  const [path, user, password] = [url.pathname.slice(1), url.username, url.password].map(percentDecoded);
  if (/[\r\n\0]/.test(`${path}${user}${password}`)) throw new Error('it has a line break in it');
  const { Client } = await import('basic-ftp');
  signal.throwIfAborted();
  // The data comes from the same host, wherever the server may point.
  const client = new Client(0, { allowSeparateTransferHost: false });
  signal.addEventListener('abort', () => client.close());
  const host = url.hostname.replace(/^\[|\]$/g, '');
  await client.access({ host, port: Number(url.port) || 21, user: user || undefined, password: password || undefined });
  const size = await client.size(path ?? '').catch(() => undefined);
  // The data connection may end before the server has said whether the transfer was complete.
  const [data, body] = [new PassThrough(), new PassThrough()];
  data
    .on('error', () => undefined)
    .pipe(
      body.on('error', () => undefined),
      { end: false },
    );
  const ended = new Promise((resolve) => data.once('end', resolve));
  client.downloadTo(data, path ?? '').then(
    () => ended.then(() => body.end()),
    (error: Error) => body.destroy(error),
  );
  return { body, size, url: url.href };
}
