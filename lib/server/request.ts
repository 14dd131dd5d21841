import { STATUS_CODES } from 'node:http';
import type { Socket } from 'node:net';
import { formatHead, type Headers, MAX_HEAD_BYTES, parseHead } from '../formats/http';

const HEAD_LIMIT_MS = 15_000;
/** How long a client has to take a short reply. */
const REPLY_LIMIT_MS = 10_000;

export interface Request {
  readonly method: string;
  /** Decoded, and without the query. */
  readonly path: string;
  readonly headers: ReadonlyMap<string, string>;
  readonly socket: Socket;
}

/**
 * Reads a request's head from a raw socket, and refuses one that is too long, too slow or malformed.
 * node:http cannot be used: it takes the endless body of a source client for a second request.
 */
export function readRequest(socket: Socket, handle: (request: Request) => void): void {
  let received = Buffer.alloc(0);
  const limit = setTimeout(() => refuse(408, 'The request took longer than 15 s.'), HEAD_LIMIT_MS);
  const stop = (): void => {
    clearTimeout(limit);
    socket.off('data', receive).off('close', stop);
  };
  const refuse = (status: number, text: string): void => {
    stop();
    respond({ socket, method: 'GET' }, status, text);
  };
  const receive = (bytes: Buffer): void => {
    received = Buffer.concat([received, bytes]);
    const head = parseHead(received);
    if (!head) return received.length >= MAX_HEAD_BYTES ? refuse(431, 'The request is longer than 16 KB.') : undefined;
    const target = parseRequestLine(head.firstLine);
    if (!target) return refuse(400, 'This is not an HTTP request.');
    stop();
    handle({ ...target, headers: head.headers, socket });
  };
  socket.on('data', receive).on('close', stop);
}

export function responseHead(status: number, headers: Headers): string {
  const common = { Server: 'Airchain', Connection: 'close', 'Cache-Control': 'no-cache, no-store' };
  return formatHead(`HTTP/1.0 ${status} ${STATUS_CODES[status]}`, { ...common, ...headers });
}

/** Sends a whole reply and closes the connection. */
export function respond(
  { socket, method }: Pick<Request, 'socket' | 'method'>,
  status: number,
  body: string,
  headers: Headers = {},
): void {
  const head = responseHead(status, {
    'Content-Type': 'text/plain; charset=utf-8',
    'Content-Length': Buffer.byteLength(body),
    'X-Content-Type-Options': 'nosniff',
    ...headers,
  });
  finish(socket, method === 'HEAD' ? head : head + body);
}

/** Closes the connection after `last`, whether or not the client reads it. */
export function finish(socket: Socket, last: string = ''): void {
  if (socket.destroyed) return;
  const limit = setTimeout(() => socket.destroy(), REPLY_LIMIT_MS);
  socket.once('close', () => clearTimeout(limit)).end(last);
}

function parseRequestLine(line: string): Pick<Request, 'method' | 'path'> | undefined {
  const [, method, target] = /^([A-Z]+) (\/.*) HTTP\/1\.[01]$/.exec(line) ?? [];
  if (!method || !target) return undefined;
  try {
    return { method, path: decodeURIComponent(target.split('?', 1)[0] ?? '') };
  } catch {
    return undefined;
  }
}
