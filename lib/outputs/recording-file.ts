import { type FileHandle, mkdir, open, stat } from 'node:fs/promises';
import { dirname, format, parse } from 'node:path';
import { mp3InfoFrame } from '../formats/mp3';
import { MAX_WAV_DATA_BYTES, wavHeader } from '../formats/wav';
import type { Chunk, Encoding } from '../stream/chunk';
import { codeOf } from '../stream/reporter';

export interface Recording {
  readonly path: string;
  readonly bytes: number;
  /** In seconds. */
  readonly duration: number;
}

/** One file of a recording, whose header can be brought up to date at any time. */
export class RecordingFile {
  private bytes = 0;
  private samples = 0;
  private readonly headerBytes: number;

  private constructor(
    readonly path: string,
    readonly encoding: Encoding,
    private readonly handle: FileHandle,
  ) {
    this.headerBytes = this.header(0).length;
  }

  /** Never overwrites: if `show.wav` holds anything, this is `show-2.wav`. */
  static async create(wanted: string, encoding: Encoding): Promise<RecordingFile> {
    await mkdir(dirname(wanted), { recursive: true });
    const { dir, name, ext } = parse(wanted);
    for (let number = 1; ; number++) {
      const path = number === 1 ? wanted : format({ dir, name: `${name}-${number}`, ext });
      try {
        return new RecordingFile(path, encoding, await open(path, 'wx'));
      } catch (error) {
        if (codeOf(error) !== 'EEXIST') throw error;
        if (number === 1 && !(await stat(path)).isFile()) throw new Error('it is not a file', { cause: error });
      }
    }
  }

  get duration(): number {
    return this.samples / this.encoding.rate;
  }

  hasRoomFor(bytes: number): boolean {
    // Both headers count bytes in 32 bits.
    return this.bytes + this.headerBytes + bytes <= MAX_WAV_DATA_BYTES;
  }

  /** Counts only if all of it was written, so it can be tried again after an error. */
  async append(chunks: readonly Chunk[]): Promise<void> {
    if (this.bytes === 0) await this.writeAt(0, this.header(0));
    const data = Buffer.concat(chunks.map((chunk) => chunk.data));
    await this.writeAt(this.headerBytes + this.bytes, data);
    this.bytes += data.length;
    this.samples += chunks.reduce((sum, chunk) => sum + chunk.samples, 0);
  }

  /** Makes the file playable as it stands. Gives false if it was deleted, or its drive is gone. */
  async checkpoint(): Promise<boolean> {
    await this.writeAt(0, this.header(0));
    return (await this.handle.stat()).nlink > 0;
  }

  async close(padding: number): Promise<Recording> {
    const bytes = this.headerBytes + this.bytes;
    try {
      // A full disk may have left part of a chunk.
      await this.handle.truncate(bytes);
      await this.writeAt(0, this.header(padding));
    } finally {
      await this.handle.close();
    }
    const { delay, rate } = this.encoding;
    return { path: this.path, bytes, duration: Math.max(0, this.samples - delay - padding) / rate };
  }

  private header(padding: number): Buffer {
    const { encoding, bytes, samples } = this;
    if (encoding.container === 'wav') return wavHeader(encoding, bytes);
    if (encoding.container === 'mp3') return mp3InfoFrame(encoding, { bytes, samples, padding });
    return encoding.header ?? Buffer.alloc(0);
  }

  private async writeAt(position: number, data: Buffer): Promise<void> {
    for (let done = 0; done < data.length;) {
      done += (await this.handle.write(data, done, data.length - done, position + done)).bytesWritten;
    }
  }
}
