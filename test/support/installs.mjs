// For test/install, which is slow and needs the npm registry, so `npm run test:install` runs it and `npm test` does not.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { cpSync, existsSync } from 'node:fs';
import { join } from 'node:path';
import { inProject, ROOT } from '../../scripts/paths.mjs';
import { decode, longestSilence, rms } from './audio.mjs';
import { Listener } from './listener.mjs';
import { scratchFolder } from './scratch.mjs';

// A user's shell has none of the variables that npm gives to its scripts.
export const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !/^(npm_|INIT_CWD)/.test(name)));
export const run = (cwd, program, ...args) =>
  execFileSync(program, args, { cwd, env, encoding: 'utf8', stdio: 'pipe' });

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
