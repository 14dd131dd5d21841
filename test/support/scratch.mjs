import { chmodSync, mkdtempSync, rmSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

const cleanups = [];

/** Runs when the current test ends, last first. */
export function afterTest(cleanup) {
  cleanups.push(cleanup);
}

export async function runCleanups() {
  while (cleanups.length > 0) await cleanups.pop()();
}

export function scratchFolder(onEnd = afterTest) {
  const folder = mkdtempSync(join(tmpdir(), 'airchain-'));
  // Icecast gives up root before it reads its files.
  chmodSync(folder, 0o755);
  onEnd(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** Listens on loopback until the test ends, and gives the port. */
export async function listenOnLoopback(server, port = 0) {
  const sockets = new Set();
  server.on('connection', (socket) => sockets.add(socket.on('error', () => {})));
  await new Promise((resolve, reject) => server.once('error', reject).listen(port, '127.0.0.1', resolve));
  afterTest(() => {
    for (const socket of sockets) socket.destroy();
    server.close();
  });
  return server.address().port;
}

// Below the range that the system picks from for outgoing connections, which could take a port meanwhile.
// Each of Mocha's workers has a range of its own.
let nextPort = 12000 + Number(process.env.MOCHA_WORKER_ID ?? 4 + (process.pid % 4)) * 2000;

export async function freePort() {
  const server = createServer();
  const port = (nextPort += 2);
  const free = await new Promise((resolve) =>
    server.once('error', () => resolve(false)).listen(port, '127.0.0.1', () => server.close(() => resolve(true))),
  );
  return free ? port : freePort();
}
