import { oneLine } from './tags';

export const MAX_HEAD_BYTES = 16 * 1024;

export type Headers = Readonly<Record<string, string | number | undefined>>;

export interface Head {
  readonly firstLine: string;
  /** By lower-case name. */
  readonly headers: ReadonlyMap<string, string>;
  /** Bytes up to and including the empty line. */
  readonly length: number;
}

/** Gives undefined until the head is complete. Accepts bare line feeds, which old stream software sends. */
export function parseHead(bytes: Buffer): Head | undefined {
  const end = /\r?\n\r?\n/.exec(bytes.toString('latin1', 0, MAX_HEAD_BYTES));
  if (!end) return undefined;
  const [firstLine = '', ...lines] = bytes.toString('utf8', 0, end.index).split(/\r?\n/);
  const headers = new Map<string, string>();
  for (const line of lines) {
    const colon = line.indexOf(':');
    if (colon > 0) headers.set(line.slice(0, colon).trim().toLowerCase(), line.slice(colon + 1).trim());
  }
  return { firstLine, headers, length: end.index + end[0].length };
}

/** Leaves out empty headers, and keeps each value on its line. */
export function formatHead(firstLine: string, headers: Headers): string {
  const lines = Object.entries(headers)
    .filter(([, value]) => value !== undefined && value !== '')
    .map(([name, value]) => `${name}: ${oneLine(String(value))}`);
  return [firstLine, ...lines, '', ''].join('\r\n');
}

/** A mount as users type it, with the slash that they may have left out. */
export function mountPath(mount: string): string {
  return mount.startsWith('/') ? mount : `/${mount}`;
}

/** Percent-encodes as UTF-8. Unlike encodeURIComponent, it accepts half of a surrogate pair. */
export function encodeComponent(text: string): string {
  return encodeURIComponent(Buffer.from(text).toString());
}

export function encodePath(path: string): string {
  return path.split('/').map(encodeComponent).join('/');
}
