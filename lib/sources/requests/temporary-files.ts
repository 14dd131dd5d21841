import { rmSync } from 'node:fs';
import { mkdir, mkdtemp, readdir, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { codeOf } from '../../stream/reporter';

const PREFIX = 'airchain-downloads-';

export interface TemporaryFile {
  readonly path: string;
  readonly remove: () => void;
}

let folder: Promise<string> | undefined;
let count = 0;

/** Names a file that does not exist yet. Some formats are known only by their `extension`. */
export async function temporaryFile(extension: string): Promise<TemporaryFile> {
  folder ??= makeFolder().catch((error: unknown) => {
    folder = undefined;
    throw error;
  });
  const path = join(await folder, `${++count}.${extension || 'audio'}`);
  // Systems clear out their temporary folder while a station runs for months.
  await mkdir(await folder, { recursive: true, mode: 0o700 });
  return { path, remove: () => void rm(path, { force: true }).catch(() => undefined) };
}

/** Also removes what processes that were killed have left. */
async function makeFolder(): Promise<string> {
  for (const name of await readdir(tmpdir())) {
    const owner = name.startsWith(PREFIX) ? parseInt(name.slice(PREFIX.length), 10) : NaN;
    // In a container, each run has the same process id.
    if (owner === process.pid || (owner > 0 && !isRunning(owner))) {
      await rm(join(tmpdir(), name), { recursive: true, force: true }).catch(() => undefined);
    }
  }
  const path = await mkdtemp(join(tmpdir(), `${PREFIX}${process.pid}-`));
  process.on('exit', () => rmSync(path, { recursive: true, force: true }));
  return path;
}

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return codeOf(error) !== 'ESRCH';
  }
}
