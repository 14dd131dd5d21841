import { readFile } from 'node:fs/promises';
import { connect, isIP, type Socket } from 'node:net';
import { formatHead, type Headers, MAX_HEAD_BYTES, parseHead } from '../../formats/http';
import { causeOf } from '../../stream/reporter';
import { Countdown } from '../../stream/timing';

const REPLY_LIMIT_MS = 10_000;

export interface Login {
  readonly host: string;
  readonly port: number;
  readonly user: string;
  readonly password: string;
  readonly tls: boolean;
  /** A PEM file of certificates to trust in place of the usual ones, or empty. */
  readonly ca: string;
}

export interface Reply {
  readonly status: number;
  /** The rest of the status line. */
  readonly reason: string;
  /** Still open, and the caller's to close. */
  readonly socket: Socket;
  /** Closes it, and discards what the system has not sent yet. */
  readonly reset: () => void;
}

/** Sends a request's head and waits for the reply's. node:http cannot send the endless body that may follow. */
export async function request(login: Login, line: string, headers: Headers, signal: AbortSignal): Promise<Reply> {
  const secure = login.tls ? await secureWrapper(login) : undefined;
  signal.throwIfAborted();
  const tcp = connect({ host: login.host, port: login.port, noDelay: true, keepAlive: true });
  const socket = secure?.(tcp) ?? tcp;
  const reset = (): void => {
    if (!tcp.destroyed && !tcp.connecting && !socket.writableEnded) tcp.resetAndDestroy();
    socket.destroy();
  };
  socket.write(
    formatHead(line, {
      Host: `${isIP(login.host) === 6 ? `[${login.host}]` : login.host}:${login.port}`,
      Authorization: `Basic ${Buffer.from(`${login.user}:${login.password}`).toString('base64')}`,
      'User-Agent': 'Airchain',
      ...headers,
    }),
  );
  const abort = (): void => void socket.destroy();
  const limit = new Countdown(() => socket.destroy(new Error('it does not answer')));
  signal.addEventListener('abort', abort);
  limit.start(REPLY_LIMIT_MS);
  try {
    return { ...(await readStatus(socket)), socket, reset };
  } catch (error) {
    socket.destroy();
    throw error;
  } finally {
    limit.stop();
    signal.removeEventListener('abort', abort);
  }
}

async function secureWrapper({ host, ca }: Login): Promise<(socket: Socket) => Socket> {
  const tls = await import('node:tls');
  const certificates = ca
    ? await readFile(ca).catch((error: unknown) => {
        throw new Error(`cannot read the CA file ${ca}: ${causeOf(error)}`);
      })
    : undefined;
  return (socket) => tls.connect({ socket, host, servername: isIP(host) ? undefined : host, ca: certificates });
}

function readStatus(socket: Socket): Promise<Pick<Reply, 'status' | 'reason'>> {
  return new Promise((resolve, reject) => {
    let received = Buffer.alloc(0);
    const receive = (bytes: Buffer): void => {
      received = Buffer.concat([received, bytes]);
      const head = parseHead(received);
      if (!head && received.length < MAX_HEAD_BYTES) return;
      socket.off('data', receive);
      const [, status, reason = ''] = /^(?:HTTP\/1\.\d|ICY) (\d{3}) ?(.*)/.exec(head?.firstLine ?? '') ?? [];
      if (status) resolve({ status: Number(status), reason });
      else reject(new Error('it does not answer like an Icecast server'));
    };
    socket.on('data', receive);
    // This one stays, so that no later error goes unhandled.
    socket.on('error', reject);
    socket.on('close', () => reject(new Error('it closed the connection without an answer')));
  });
}
