import { floatsOf, type Format, toSamples } from '../stream/frame';
import { causeOf } from '../stream/reporter';
import { Countdown } from '../stream/timing';
import type { Child, Exit } from './child';
import { decoderArguments } from './decoder-arguments';
import { explain, startFfmpeg } from './ffmpeg';

/** Long enough to notice a hung decoder and replace it before the audio runs out. */
export const READ_AHEAD_SECONDS = 8;
const REFILL_BELOW_SECONDS = 6;
/** Each try in a row that gives nothing is allowed this much more than the last, for disks that spin up. */
const HANG_MS = 3000;
const MAX_TRIES = 3;
/** Up to here a restart decodes from the top, which is exact in every format. Later it seeks. */
const SEEK_AFTER_SECONDS = 60;

export interface DecoderEvents {
  /** There is more audio, or it has finished. */
  changed(): void;
  restarted(cause: string): void;
}

export interface DecoderFailure {
  readonly cause: string;
  /** Only with `file` is the file to blame. */
  readonly kind: 'file' | 'killed' | 'unstarted';
}

/** Decodes one file a few seconds ahead of its reader. If ffmpeg dies or hangs, another goes on from there. */
export class FileDecoder {
  finished = false;
  failure?: DecoderFailure;
  /** Samples that are decoded and not yet taken. */
  buffered = 0;
  private readonly blocks: Float32Array[] = [];
  private partialSample: Buffer = Buffer.alloc(0);
  private samplesToDiscard = 0;
  private child?: Child;
  private tries = 0;
  private firstTwoChannels = false;
  private hung = false;
  private readonly watchdog = new Countdown(() => {
    this.hung = true;
    this.child?.kill();
  });

  constructor(
    private readonly ffmpeg: string,
    private readonly path: string,
    readonly format: Format,
    private readonly events: DecoderEvents,
    /** The sample of the file that is decoded next. */
    private decoded: number = 0,
  ) {
    this.start();
  }

  /** The sample of the file that is taken next. */
  get position(): number {
    return this.decoded - this.buffered;
  }

  /** The last sample is held back until it is known whether it ends the file. */
  get available(): number {
    return this.finished ? this.buffered : Math.max(0, this.buffered - 1);
  }

  take(limit: number): Float32Array {
    const samples = Math.min(limit, this.available);
    const data = new Float32Array(samples * this.format.channels);
    for (let filled = 0; filled < data.length;) {
      const block = this.blocks.shift()!;
      const used = Math.min(block.length, data.length - filled);
      data.set(block.subarray(0, used), filled);
      if (used < block.length) this.blocks.unshift(block.subarray(used));
      filled += used;
    }
    this.buffered -= samples;
    if (this.buffered < toSamples(REFILL_BELOW_SECONDS, this.format)) this.flow();
    return data;
  }

  close(): void {
    this.watchdog.stop();
    this.child?.kill();
    this.child = undefined;
    this.blocks.length = 0;
    this.buffered = 0;
    if (!this.finished) this.finish();
  }

  private start(): void {
    const seconds = Math.floor(this.decoded / this.format.rate);
    // A second early, so that the decoder and the resampler have settled by the sample that counts.
    const seek = seconds > SEEK_AFTER_SECONDS ? seconds - 1 : 0;
    this.samplesToDiscard = this.decoded - seek * this.format.rate;
    this.partialSample = Buffer.alloc(0);
    this.hung = false;
    this.tries++;
    try {
      const options = { seek, firstTwoChannels: this.firstTwoChannels };
      const child = startFfmpeg(this.ffmpeg, decoderArguments(this.path, this.format, options));
      this.child = child;
      child.process.stdout.on('data', (bytes: Buffer) => this.receive(bytes));
      void child.exit.then((exit) => child === this.child && this.exited(exit));
      this.flow();
    } catch (error) {
      queueMicrotask(() => this.finish({ cause: causeOf(error), kind: 'unstarted' }));
    }
  }

  private flow(): void {
    if (!this.child || this.watchdog.running) return;
    this.child.process.stdout.resume();
    this.watchdog.start(HANG_MS * Math.max(1, this.tries));
  }

  private receive(received: Buffer): void {
    this.watchdog.refresh();
    const sampleBytes = 4 * this.format.channels;
    const bytes = this.partialSample.length > 0 ? Buffer.concat([this.partialSample, received]) : received;
    const samples = Math.floor(bytes.length / sampleBytes);
    this.partialSample = bytes.subarray(samples * sampleBytes);
    const discarded = Math.min(samples, this.samplesToDiscard);
    this.samplesToDiscard -= discarded;
    if (discarded === samples) return;

    this.blocks.push(floatsOf(bytes.subarray(discarded * sampleBytes, samples * sampleBytes)));
    this.buffered += samples - discarded;
    this.decoded += samples - discarded;
    this.tries = 0;
    if (this.buffered >= toSamples(READ_AHEAD_SECONDS, this.format)) {
      this.child?.process.stdout.pause();
      this.watchdog.stop();
    }
    this.events.changed();
  }

  private exited(exit: Exit): void {
    this.child = undefined;
    this.watchdog.stop();
    if (exit.killed) {
      const cause = this.hung ? 'ffmpeg hung' : 'ffmpeg was killed';
      if (this.tries >= MAX_TRIES) return this.finish({ cause, kind: 'killed' });
      this.events.restarted(cause);
      return this.start();
    }
    if (!exit.ok && !this.firstTwoChannels && exit.log.includes('Rematrix is needed')) {
      this.firstTwoChannels = true;
      return this.start();
    }
    if (exit.ok && this.decoded > 0) return this.finish();
    this.finish({ cause: describe(exit), kind: exit.unstarted ? 'unstarted' : 'file' });
  }

  private finish(failure?: DecoderFailure): void {
    this.finished = true;
    this.failure = failure;
    this.events.changed();
  }
}

function describe(exit: Exit): string {
  if (exit.ok || exit.log.includes('matches no streams')) return 'it has no audio';
  if (/Invalid data found|not on whitelist|Invalid argument|End of file/.test(exit.log)) {
    return 'it is not audio, or it is damaged';
  }
  return explain(exit.log);
}
