import { open, stat } from 'node:fs/promises';
import { causeOf, type Reporter } from '../stream/reporter';
import { isUrl } from './track-list';

/** A drive that goes away must not put its every file into the log. */
const MAX_NAMED_IN_A_ROW = 20;

/** Tells of each file that cannot be played once, and spares ffmpeg a second try until the file changes. */
export class BadFiles {
  private readonly reported = new Set<string>();
  /** The version of each file that ffmpeg could not decode. */
  private readonly undecodable = new Map<string, string>();
  private namedInARow = 0;

  constructor(private readonly reporter: Reporter) {}

  /** Gives the file's version if it is worth decoding, which changes whenever the file does. */
  async check(path: string): Promise<string | undefined> {
    try {
      const version = await readableVersion(path);
      return this.undecodable.get(path) === version ? undefined : version;
    } catch (error) {
      this.report(path, `Skipped ${path}: ${causeOf(error)}.`);
      return undefined;
    }
  }

  played(path: string): void {
    this.namedInARow = 0;
    this.reported.delete(path);
    this.undecodable.delete(path);
  }

  /** With a `version`, the file is not tried again as it is. */
  skipped(path: string, cause: string, version?: string): void {
    if (version) this.undecodable.set(path, version);
    this.report(path, `Skipped ${path}: ${cause}.`);
  }

  cutShort(path: string, cause: string): void {
    this.report(path, `${path} ends early: ${cause}.`);
  }

  private report(path: string, message: string): void {
    if (this.reported.has(path)) return;
    this.reported.add(path);
    if (++this.namedInARow <= MAX_NAMED_IN_A_ROW) this.reporter.error(message);
    else if (this.namedInARow === MAX_NAMED_IN_A_ROW + 1) {
      this.reporter.error(`More than ${MAX_NAMED_IN_A_ROW} files in a row cannot be played. The rest are not named.`);
    }
  }
}

async function readableVersion(path: string): Promise<string> {
  if (isUrl(path)) throw new Error('only files on this machine can be played');
  const stats = await stat(path);
  // Opening a pipe or a device could wait for ever.
  if (!stats.isFile()) throw new Error(stats.isDirectory() ? 'it is a folder' : 'it is not a regular file');
  if (stats.size === 0) throw new Error('it is empty');
  const file = await open(path);
  await file.read(Buffer.alloc(1)).finally(() => file.close());
  return `${stats.size}:${stats.mtimeMs}`;
}
