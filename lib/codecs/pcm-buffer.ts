import { floatsOf } from '../stream/frame';

/** Collects f32le bytes as a pipe gives them, cut anywhere, and gives whole samples. */
export class PcmBuffer {
  /** In samples. */
  length = 0;
  private readonly blocks: Float32Array[] = [];
  private partialSample: Buffer = Buffer.alloc(0);

  constructor(private readonly channels: number) {}

  /** Gives the whole samples that these bytes complete, without keeping them. */
  parse(received: Buffer): Float32Array {
    const bytes = this.partialSample.length > 0 ? Buffer.concat([this.partialSample, received]) : received;
    const whole = bytes.length - (bytes.length % (4 * this.channels));
    this.partialSample = bytes.subarray(whole);
    return floatsOf(bytes.subarray(0, whole));
  }

  /** Another process is about to write, which begins with a whole sample. */
  restart(): void {
    this.partialSample = Buffer.alloc(0);
  }

  push(data: Float32Array): void {
    if (data.length > 0) this.blocks.push(data);
    this.length += data.length / this.channels;
  }

  take(limit: number): Float32Array {
    const samples = Math.min(limit, this.length);
    const data = new Float32Array(samples * this.channels);
    for (let filled = 0; filled < data.length;) {
      const block = this.blocks.shift()!;
      const used = Math.min(block.length, data.length - filled);
      data.set(block.subarray(0, used), filled);
      if (used < block.length) this.blocks.unshift(block.subarray(used));
      filled += used;
    }
    this.length -= samples;
    return data;
  }

  clear(): void {
    this.blocks.length = 0;
    this.length = 0;
  }
}
