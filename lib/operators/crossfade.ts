import { addFaded, CURVES, type CurveName, type Ramp } from '../stream/fades';
import { type Frame, lengthOf, sameFormat, toSamples } from '../stream/frame';
import { FrameQueue } from '../stream/frame-queue';
import type { Demand, Input, Source } from '../stream/source';

export interface CrossfadeSettings {
  readonly duration: number;
  readonly curve: CurveName;
}

/** Overlaps each track with the next. It reads ahead far enough to hold a track's tail when it ends. */
export class Crossfade implements Source {
  /** Finished audio, but for the tail of the newest track, which the next may still be mixed into. */
  private readonly buffer = new FrameQueue();
  /** The head of the next track, while the overlap is being worked out. */
  private readonly head = new FrameQueue();
  /** Samples seen so far of the newest track in the buffer. */
  private trackLength = 0;

  constructor(
    private readonly input: Input,
    private settings: CrossfadeSettings,
  ) {}

  update(settings: CrossfadeSettings): void {
    this.settings = settings;
  }

  async ready(demand: Demand): Promise<boolean> {
    return this.buffer.length > 0 || this.input.ready(demand);
  }

  async read(demand: Demand): Promise<Frame | null> {
    if (this.buffer.first && !sameFormat(this.buffer.first.format, demand.station)) this.buffer.clear();
    await this.fill(demand);
    return this.buffer.shift(demand.samples) ?? null;
  }

  held(): number {
    return this.buffer.length + this.head.length;
  }

  /** The longest overlap that the newest track allows: never more than half of it. */
  private tailLength(demand: Demand): number {
    if (this.buffer.last?.live) return 0;
    return Math.min(toSamples(this.settings.duration, demand.station), Math.floor(this.trackLength / 2));
  }

  private async fill(demand: Demand): Promise<void> {
    for (;;) {
      const skipped = this.input.skipPending();
      const tail = this.tailLength(demand);
      // One sample beyond the tail, so that the frame before an overlap can still be marked as the end.
      const wanted = tail > 0 ? demand.samples + tail + 1 : 1;
      if (this.buffer.length >= wanted && !skipped) return;

      const frame = await this.pull(demand);
      if (skipped || frame?.afterSkip) this.buffer.takeLast(Math.max(0, this.buffer.length - tail));
      if (!frame) {
        if (skipped) this.fadeOut(demand);
        return;
      }
      if (frame.trackStart || this.buffer.last?.trackEnd) await this.beginTrack(frame, demand);
      else this.append(frame);
    }
  }

  private pull(demand: Demand): Promise<Frame | null> {
    const held = this.held();
    return this.input.read({ ...demand, at: demand.at + held, ahead: demand.ahead + held });
  }

  private append(frame: Frame): void {
    this.buffer.push(frame);
    this.trackLength += lengthOf(frame);
  }

  private async beginTrack(first: Frame, demand: Demand): Promise<void> {
    const longest = first.live ? 0 : Math.min(this.tailLength(demand), this.buffer.length);
    this.head.push(first);
    await this.readHead(2 * longest, demand);

    const overlap = Math.min(longest, Math.floor(this.head.length / 2));
    const tail = this.buffer.takeLast(overlap);
    this.buffer.markTrackEnd();
    this.trackLength = 0;
    if (overlap > 0) {
      const data = new Float32Array(overlap * first.format.channels);
      addFaded(data, tail, this.ramp(1, -1 / overlap));
      addFaded(data, this.head.take(overlap), this.ramp(0, 1 / overlap));
      this.append({ ...first, data, trackStart: true, trackEnd: false });
    }
    for (const frame of this.head.take()) this.append(frame);
  }

  /** Reads until the new track is known to be `samples` long, or has ended. */
  private async readHead(samples: number, demand: Demand): Promise<void> {
    while (this.head.length < samples && !this.head.last?.trackEnd) {
      const frame = await this.pull(demand);
      if (!frame) return;
      if (frame.trackStart) return this.input.unread(frame);
      this.head.push(frame);
    }
  }

  /** For a skip with nothing to follow it. */
  private fadeOut(demand: Demand): void {
    const { first, length } = this.buffer;
    if (!first) return;
    const data = new Float32Array(length * demand.station.channels);
    addFaded(data, this.buffer.take(), this.ramp(1, -1 / length));
    this.buffer.push({ ...first, data, trackEnd: true });
  }

  private ramp(x: number, step: number): Ramp {
    return { curve: CURVES[this.settings.curve], x, step };
  }
}
