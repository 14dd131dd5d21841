import type { Chunk } from '../stream/chunk';
import { type Format, type Frame, lengthOf, NO_TAGS, sameTags, type Tags, toSamples } from '../stream/frame';
import { FrameQueue } from '../stream/frame-queue';
import { Countdown, Signal } from '../stream/timing';
import type { Codec, CodecEvents, Packet } from './codec';

/** More than any working codec keeps to itself. */
const MAX_BACKLOG_SECONDS = 1;
const HANG_MS = 2000;

export interface RunEvents {
  chunk(chunk: Chunk): void;
  /** `unencoded` is the audio that went in and did not come out. */
  failed(message: string, lasting: boolean, unencoded: Frame[]): void;
}

/** Feeds one codec and labels its packets with the tags of the audio that is in them. */
export class EncodingRun {
  private readonly codec: Codec;
  private readonly unencoded = new FrameQueue();
  /** In the input's samples. */
  private written = 0;
  /** In the codec's samples, which include its delay and may be at another rate. */
  private encoded = 0;
  private tags: Tags = NO_TAGS;
  private over = false;
  private readonly progress = new Signal();
  private readonly watchdog = new Countdown(() => this.fail('The encoder hung, and is started again.', false));

  constructor(
    readonly format: Format,
    open: (events: CodecEvents) => Codec,
    private readonly events: RunEvents,
  ) {
    this.codec = open({
      packets: (packets) => this.label(packets),
      failed: (message, lasting) => this.fail(message, lasting),
    });
  }

  write(frame: Frame): void {
    this.unencoded.push(frame);
    this.written += lengthOf(frame);
    this.codec.write(frame.data);
  }

  /** Resolves when the codec can take more, or has been found to hang. */
  async room(): Promise<void> {
    const limit = toSamples(MAX_BACKLOG_SECONDS, this.format);
    if (this.unencoded.length > limit) await this.watch(() => this.unencoded.length <= limit);
  }

  /** Drains the tail, and gives the chunk that would end the stream here. */
  async finish(): Promise<Chunk> {
    let drained = false;
    void this.codec.finish().then(() => {
      drained = true;
      this.progress.notify();
    });
    await this.watch(() => drained);
    this.over = true;
    const { encoding } = this.codec;
    const written = Math.round((this.written * encoding.rate) / this.format.rate);
    const padding = Math.max(0, this.encoded - encoding.delay - written);
    return { data: Buffer.alloc(0), encoding, samples: 0, tags: this.tags, trackStart: false, end: true, padding };
  }

  private async watch(condition: () => boolean): Promise<void> {
    // A process that has given nothing yet may still be loading from a slow disk.
    this.watchdog.start(this.encoded === 0 ? 3 * HANG_MS : HANG_MS);
    await this.progress.until(() => this.over || condition());
    this.watchdog.stop();
  }

  private label(packets: readonly Packet[]): void {
    if (this.over) return;
    this.watchdog.refresh();
    let group: Packet[] = [];
    let groupStartsTrack = false;
    for (const packet of packets) {
      this.encoded += packet.samples;
      const frames = this.unencoded.take(this.inputSamplesEncoded() - (this.written - this.unencoded.length));
      const tags = frames.at(-1)?.tags ?? this.tags;
      const trackStart = frames.some((frame) => frame.trackStart);
      if (trackStart || !sameTags(tags, this.tags)) {
        this.emit(group, groupStartsTrack);
        [group, groupStartsTrack, this.tags] = [[], trackStart, tags];
      }
      group.push(packet);
    }
    this.emit(group, groupStartsTrack);
    this.progress.notify();
  }

  private inputSamplesEncoded(): number {
    const { rate, delay } = this.codec.encoding;
    return Math.round(((this.encoded - delay) * this.format.rate) / rate);
  }

  private emit(packets: readonly Packet[], trackStart: boolean): void {
    if (packets.length === 0) return;
    const data = Buffer.concat(packets.map((packet) => packet.data));
    const samples = packets.reduce((sum, packet) => sum + packet.samples, 0);
    this.events.chunk({ data, encoding: this.codec.encoding, samples, tags: this.tags, trackStart });
  }

  private fail(message: string, lasting: boolean): void {
    if (this.over) return;
    this.over = true;
    this.codec.abort();
    this.events.failed(message, lasting, this.unencoded.take());
    this.progress.notify();
  }
}
