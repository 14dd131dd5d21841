import { spawn, spawnSync } from 'node:child_process';
import { createSocket } from 'node:dgram';
import { existsSync, readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { connect, createServer as createTcpServer } from 'node:net';
import { join } from 'node:path';
import { needs, skipWithout } from './programs.mjs';
import { afterTest, freePort, listenOnLoopback, scratchFolder } from './scratch.mjs';
import { until } from './wait.mjs';

/** Serves a folder on loopback. `routes` has handlers for paths that are not files. */
export async function serveHttp(folder, routes = {}) {
  const asked = [];
  const server = createServer((request, response) => {
    const path = decodeURIComponent(request.url.split('?')[0]);
    asked.push(path);
    if (routes[path]) return routes[path](request, response);
    try {
      response.end(readFileSync(join(folder, path)));
    } catch {
      response.writeHead(404).end();
    }
  });
  return { url: `http://127.0.0.1:${await listenOnLoopback(server)}`, asked };
}

/** A TCP port that reads all that it is sent. */
export const discardPort = () => listenOnLoopback(createTcpServer((socket) => socket.on('error', () => {}).resume()));

/** A bucket that lists these pages of keys, as version 2 of S3's listing does. A page may be empty. */
export async function serveListing(pages) {
  const tokens = pages.map((_, index) => (index > 0 ? `${index}+/=` : null));
  const { url } = await serveHttp('', {
    '/bucket/'(request, response) {
      const query = new URLSearchParams(request.url.split('?')[1]);
      const index = tokens.indexOf(query.get('continuation-token'));
      if (query.get('list-type') !== '2' || query.has('marker') || index < 0)
        return response.writeHead(400).end('<Error><Code>InvalidArgument</Code></Error>');
      const next = tokens[index + 1] ? `<NextContinuationToken>${tokens[index + 1]}</NextContinuationToken>` : '';
      const contents = pages[index].map((key) => `<Contents><Key>${key}</Key><ETag>1</ETag></Contents>`).join('');
      response.end(
        `<ListBucketResult><IsTruncated>${Boolean(next)}</IsTruncated>${next}${contents}</ListBucketResult>`,
      );
    },
  });
  return { url: `${url}/bucket` };
}

export function isListening(port) {
  const socket = connect(port, '127.0.0.1');
  return new Promise((resolve) => socket.on('connect', () => resolve(true)).on('error', () => resolve(false))).finally(
    () => socket.destroy(),
  );
}

/** A UDP port on loopback that takes whatever is sent to it. */
export async function udpPort() {
  const socket = createSocket('udp4');
  await new Promise((resolve) => socket.bind(0, '127.0.0.1', resolve));
  afterTest(() => socket.close());
  return socket.address().port;
}

/** A PulseAudio of the test's own, with a null sink called "studio". Gives the environment that reaches it. */
export async function startPulse(context) {
  needs(context, 'pulseaudio', 'ffmpeg');
  const folder = scratchFolder();
  const socket = join(folder, 'socket');
  const modules = [
    `module-native-protocol-unix auth-anonymous=1 socket=${socket}`,
    'module-null-sink sink_name=studio rate=44100 norewinds=1',
  ];
  const options = [
    '-n',
    '--exit-idle-time=-1',
    '--use-pid-file=no',
    '--disable-shm',
    ...modules.flatMap((module) => ['-L', module]),
  ];
  runProgram('pulseaudio', options, { env: { ...process.env, HOME: folder, XDG_RUNTIME_DIR: folder } });
  await until(() => existsSync(socket), 'PulseAudio');
  return { PULSE_SERVER: `unix:${socket}`, HOME: folder };
}

/** Runs a program until the test ends. */
export function runProgram(program, args, options) {
  const child = spawn(program, args, options);
  child.output = '';
  for (const pipe of [child.stdout, child.stderr])
    pipe?.on('data', (text) => (child.output = (child.output + text).slice(-20_000)));
  child.stdin?.on('error', () => {});
  afterTest(() => child.kill('SIGKILL'));
  return child;
}

/** Liquidsoap takes seconds of CPU time to check the types of its own library, before it reads the script. */
export async function startLiquidsoap(context, script) {
  context.timeout(180_000);
  const child = runProgram('liquidsoap', [script]);
  const what = () => `Liquidsoap to start: ${child.output}`;
  await until(() => child.output.includes('LOG START') || child.exitCode !== null, what, 120_000);
  return child;
}

/** Gives the port of Debian's pyftpdlib, with the login dj and s3cret. */
export async function serveFtp(context, folder) {
  const python = '/usr/bin/python3';
  if (spawnSync(python, ['-c', 'import pyftpdlib']).status !== 0) skipWithout(context, 'python3-pyftpdlib');
  const port = await freePort();
  runProgram(python, ['-m', 'pyftpdlib', '-i', '127.0.0.1', '-p', port, '-d', folder, '-u', 'dj', '-P', 's3cret']);
  await until(() => isListening(port), 'the FTP server');
  return port;
}
