import { spawn, spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { connect } from 'node:net';
import { join } from 'node:path';
import { skipWithout } from './programs.mjs';
import { afterTest, freePort, listenOnLoopback } from './scratch.mjs';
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

export function isListening(port) {
  const socket = connect(port, '127.0.0.1');
  return new Promise((resolve) => socket.on('connect', () => resolve(true)).on('error', () => resolve(false))).finally(
    () => socket.destroy(),
  );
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

/** Gives the port of Debian's pyftpdlib, with the login dj and s3cret. */
export async function serveFtp(context, folder) {
  const python = '/usr/bin/python3';
  if (spawnSync(python, ['-c', 'import pyftpdlib']).status !== 0) skipWithout(context, 'python3-pyftpdlib');
  const port = await freePort();
  runProgram(python, ['-m', 'pyftpdlib', '-i', '127.0.0.1', '-p', port, '-d', folder, '-u', 'dj', '-P', 's3cret']);
  await until(() => isListening(port), 'the FTP server');
  return port;
}
