import { setTimeout as sleep } from 'node:timers/promises';
import { isDeepStrictEqual } from 'node:util';
import { causeOf } from '../base/errors';
import type { Readings } from '../base/readings';
import type { Reporter } from '../base/reporter';
import { Backoff } from '../base/retry';
import { describeCodec } from '../codecs/encoders/audio-options';
import { type CodecSettings, type OverlayFiles, STREAM_TAGS } from '../codecs/encoders/codec';
import { EncodingRun } from '../codecs/encoders/encoding-run';
import { canStartEarly, chainsTitles, openCodec } from '../codecs/encoders/open-codec';
import { findFfmpeg } from '../codecs/ffmpeg';
import { parseSize } from '../codecs/raw-video';
import { isJingleMode } from '../formats/track-keys';
import type { Chunk, ChunkTarget } from '../stream/chunk';
import type { Clock, Consumer } from '../stream/clock';
import { type Frame, lengthOf, NO_TAGS, sameFormat, silence } from '../stream/frame';
import { FrameQueue } from '../stream/frame-queue';
import { lowestLatency } from '../stream/latency';
import type { Demand, Input, StationSettings } from '../stream/source';
import type { VideoSettings } from './video/chooser';
import { VideoFeed } from './video/feed';

/** Raw video is large, so it is passed on a few frames at a time. */
const VIDEO_LATENCY = 0.12;

export interface EncoderSettings {
  readonly clock: Clock;
  readonly codec: CodecSettings;
  /** Set if the codec has a picture. It can change without a new run of the codec. */
  readonly video?: VideoSettings;
  readonly whenIdle: 'silence' | 'stop';
}

/** Pulls audio on its station's clock and encodes it, replacing a codec that fails. */
export class Encoder implements Consumer {
  private run?: EncodingRun;
  /** The format and the title that the run was started with. */
  private runKey = '';
  /** The codec's settings have changed since the run was started. */
  private outdated = false;
  private video?: VideoFeed;
  /** Audio that was read and that no working codec has taken yet. */
  private readonly waiting = new FrameQueue();
  /** Where the audio that has gone in ends, in seconds on the station's clock. */
  private written = { to: 0, epoch: 0 };
  private readonly backoff = new Backoff(250, 5000);
  private finishing: Promise<void> = Promise.resolve();
  /** The newest chunk, while the stream is open. */
  private lastChunk?: Chunk;
  private shownTags = NO_TAGS;
  private hasBegun = false;
  private hadAudio = false;
  private underruns = 0;
  private closed = false;

  constructor(
    private readonly input: Input,
    private readonly target: ChunkTarget,
    private settings: EncoderSettings,
    readonly reporter: Reporter,
    private readonly open: typeof openCodec = openCodec,
  ) {
    settings.clock.add(this);
  }

  update(settings: EncoderSettings): void {
    this.settings.clock.moveConsumer(this, settings.clock);
    this.outdated ||= !isDeepStrictEqual(settings.codec, this.settings.codec);
    this.settings = settings;
    if (settings.video) this.video?.update(settings.video);
    this.backoff.reset();
  }

  get clock(): Clock {
    return this.settings.clock;
  }

  get latency(): number {
    const own = this.settings.codec.video === 'frames' ? VIDEO_LATENCY : Infinity;
    return Math.min(own, lowestLatency([this.input, this.target]));
  }

  async pull(demand: Demand): Promise<number> {
    await this.run?.waitForRoom();
    while (!demand.station.realtime && !this.closed && this.target.congested()) await sleep(5);
    // While there is no codec, the source waits.
    if (this.closed || !this.backoff.isDue) return 0;

    if (!this.hasBegun) this.startEarly(demand.station);
    const frame = await this.input.read(demand);
    if (this.closed) return 0;
    if (!frame && this.hadAudio && this.settings.whenIdle === 'silence') this.underruns++;
    this.hadAudio = frame !== null;
    if (!frame && this.settings.whenIdle === 'stop') {
      await this.endStream();
      this.reporter.status('stopped');
      return 0;
    }
    this.reporter.status(frame ? 'encoding' : 'silence', { format: describeCodec(this.settings.codec) });
    const audio = this.titled(frame ?? silence(demand.station, demand.samples));
    await this.encode(audio, demand);
    return lengthOf(audio);
  }

  readings(): Readings {
    return { lag: this.clock.lagOf(this), underruns: this.underruns };
  }

  lagged(seconds: number): void {
    this.reporter.event('lag', { seconds });
  }

  async close(): Promise<void> {
    this.closed = true;
    this.settings.clock.remove(this);
    await this.endStream();
  }

  /** Starts the codec before the first frame, so that it loads while the first decoder does. */
  private startEarly(station: StationSettings): void {
    [this.hasBegun, this.outdated] = [true, false];
    try {
      if (canStartEarly(this.settings.codec))
        this.run = this.startRun(this.settings.codec, silence(station, 0), station.ffmpeg);
    } catch {
      // The first frame meets the same error, and reports it.
    }
  }

  /** During a track with `jingle_mode`, listeners go on seeing the title from before. */
  private titled(frame: Frame): Frame {
    if (isJingleMode(frame.tags)) return { ...frame, tags: this.shownTags, hiddenTags: frame.tags };
    this.shownTags = frame.tags;
    return frame;
  }

  private async encode(frame: Frame, { station: { ffmpeg, realtime }, at, epoch }: Demand): Promise<void> {
    if (this.run && (this.outdated || this.keyOf(frame, ffmpeg) !== this.runKey)) await this.finishRun();
    if (this.closed) return;
    this.waiting.push(frame);
    this.written = { to: (at + lengthOf(frame)) / frame.format.rate, epoch };
    try {
      // A deploy may change them during the wait, and the run is then outdated from its start.
      const { settings } = this;
      if (!this.run) this.outdated = false;
      const overlays = this.run ? undefined : await this.prepareVideo(settings, ffmpeg);
      if (this.closed) return;
      this.run ??= this.startRun({ ...settings.codec, overlays }, frame, ffmpeg);
    } catch (error) {
      return this.failed(causeOf(error), true, []);
    }
    const { run, video } = this;
    const frames = this.waiting.take().filter(({ format }) => sameFormat(format, frame.format));
    for (const next of frames) run.write(next);
    if (video) for (const next of frames) await video.write(next, realtime, (picture) => run.writeVideo(picture));
  }

  private async prepareVideo({ video, codec }: EncoderSettings, ffmpeg: string): Promise<OverlayFiles | undefined> {
    if (!video) return void this.closeVideo();
    this.video ??= new VideoFeed(video, this.reporter);
    return this.video.begin(findFfmpeg(ffmpeg, this.reporter), parseSize(codec.videoSize));
  }

  private closeVideo(): void {
    this.video?.close();
    this.video = undefined;
  }

  private keyOf({ format, tags }: Frame, ffmpeg: string): string {
    const title = chainsTitles(this.settings.codec) ? STREAM_TAGS.map((name) => tags[name]) : [];
    return JSON.stringify([format.rate, format.channels, ffmpeg, title]);
  }

  private startRun(settings: CodecSettings, first: Frame, ffmpeg: string): EncodingRun {
    this.runKey = this.keyOf(first, ffmpeg);
    return new EncodingRun(first.format, (events) => this.open(settings, first, ffmpeg, events, this.reporter), {
      chunk: (chunk, age) => {
        this.reporter.clear('codec');
        this.lastChunk = chunk;
        this.target.send({ ffmpeg, at: this.written.to - age, epoch: this.written.epoch, ...chunk });
      },
      latency: () => this.target.latency ?? Infinity,
      failed: (message, lasting, unencoded) => this.failed(message, lasting, unencoded),
    });
  }

  private failed(message: string, lasting: boolean, unencoded: readonly Frame[]): void {
    this.run = undefined;
    this.reporter.fault('codec', message);
    if (lasting) this.backoff.next();
    else this.backoff.nextIfRepeated();
    if (lasting) this.waiting.clear();
    else for (const frame of unencoded) this.waiting.push(frame);
  }

  /** Drains the codec and leaves the stream open for the next. */
  private finishRun(): Promise<void> {
    const { run } = this;
    this.run = undefined;
    if (run) {
      this.finishing = run.finish().then(
        (end) => void (this.lastChunk &&= end),
        (error: unknown) => this.reporter.crashed(error),
      );
    }
    return this.finishing;
  }

  private async endStream(): Promise<void> {
    await this.finishRun();
    this.closeVideo();
    const last = this.lastChunk;
    this.lastChunk = undefined;
    if (last) this.target.send({ ...last, data: Buffer.alloc(0), samples: 0, trackStart: false, end: true });
  }
}
