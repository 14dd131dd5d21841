import { mkdir, readFile, rename, rm } from 'node:fs/promises';
import { dirname } from 'node:path';
import writeFileAtomic from 'write-file-atomic';
import { causeOf, codeOf, type Memory, type Reporter } from '../../lib/stream/reporter';

export const STATE_VERSION = 1;

/** A node's state as `{version, state}` in a JSON file, which is replaced whole or not at all. */
export class StateFile<T> implements Memory<T> {
  private latest?: T;
  private dirty = false;
  private exists = true;
  private writing?: Promise<void>;

  constructor(
    private readonly path: string,
    private readonly reporter: Reporter,
  ) {}

  async load(isValid: (value: unknown) => value is T): Promise<T | undefined> {
    try {
      const { version, state } = JSON.parse(await readFile(this.path, 'utf8')) as Record<string, unknown>;
      if (version !== STATE_VERSION) throw new Error(`its version is not ${STATE_VERSION}`);
      if (!isValid(state)) throw new Error('it does not hold the state of such a node');
      return state;
    } catch (error) {
      if (!['ENOENT', 'ENOTDIR'].includes(codeOf(error) ?? '')) await this.setAside(causeOf(error));
      return undefined;
    }
  }

  save(value: T | undefined): void {
    if (value === undefined && !this.exists) return;
    this.exists = value !== undefined;
    this.latest = value;
    this.dirty = true;
    this.writing ??= this.write();
  }

  async flush(): Promise<void> {
    await this.writing;
  }

  private async write(): Promise<void> {
    while (this.dirty) {
      this.dirty = false;
      await this.store(this.latest).catch((error: unknown) => {
        this.reporter.warn(`Cannot save ${this.path}: ${causeOf(error)}. A restart will not resume from here.`);
      });
    }
    this.writing = undefined;
  }

  private async store(state: T | undefined): Promise<void> {
    if (state === undefined) return rm(this.path, { force: true });
    await mkdir(dirname(this.path), { recursive: true });
    await writeFileAtomic(this.path, JSON.stringify({ version: STATE_VERSION, state }));
  }

  private async setAside(cause: string): Promise<void> {
    const aside = `${this.path}.damaged-${Date.now()}`;
    const outcome = await rename(this.path, aside).then(
      () => `It was set aside as ${aside}`,
      (error: unknown) => `It could not be set aside (${causeOf(error)})`,
    );
    this.reporter.warn(`The state file ${this.path} is damaged: ${cause}. ${outcome}, and the node starts afresh.`);
  }
}
