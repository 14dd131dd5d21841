// For test/install, which is slow and needs the npm registry, so `npm run test:install` runs it and `npm test` does not.
import assert from 'node:assert/strict';
import { execFile, execFileSync } from 'node:child_process';
import { cpSync, existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { inProject, ROOT } from '../../scripts/paths.mjs';
import { decode, longestSilence, rms } from './audio.mjs';
import { Listener } from './listener.mjs';
import { scratchFolder } from './scratch.mjs';

// A user's shell has none of the variables that npm gives to its scripts.
const shell = Object.entries(process.env).filter(([name]) => !/^(npm_|INIT_CWD)/.test(name));
/** The project's own install has just fetched most of the packages, so npm need not ask the registry again. */
export const env = { ...Object.fromEntries(shell), npm_config_prefer_offline: 'true' };
export const run = (cwd, program, ...args) =>
  execFileSync(program, args, { cwd, env, encoding: 'utf8', stdio: 'pipe' });

/** Installs packages in an empty folder, and gives the folder. */
export async function install(folder, ...what) {
  writeFileSync(join(folder, 'package.json'), '{ "private": true }');
  await promisify(execFile)('npm', ['install', '--no-audit', '--no-fund', ...what], { cwd: folder, env });
  return folder;
}

/** The working tree as a repository of its own, so that what is not yet committed is tested too. */
export function repositoryOfTree() {
  const repository = scratchFolder();
  const files = run(ROOT, 'git', 'ls-files', '-z', '--cached', '--others', '--exclude-standard').split('\0');
  for (const file of files) if (file && existsSync(inProject(file))) cpSync(inProject(file), join(repository, file));
  run(repository, 'git', 'init');
  run(repository, 'git', 'add', '.');
  run(repository, 'git', '-c', 'user.name=test', '-c', 'user.email=test@localhost', 'commit', '-m', 'test');
  return repository;
}

export async function expectTunes(port) {
  const listener = await Listener.join(port, '/radio.mp3');
  await listener.sees('Airchain - First Light');
  await listener.hears(16_000);
  const samples = decode(listener.body, ['-f', 'mp3']);
  assert.ok(rms(samples) > 0.05 && longestSilence(samples) < 0.1);
  return listener;
}
