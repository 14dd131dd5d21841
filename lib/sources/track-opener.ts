import { findFfmpeg } from '../codecs/ffmpeg';
import { READ_AHEAD_SECONDS } from '../codecs/file-decoder';
import { causeOf, type Reporter } from '../stream/reporter';
import type { StationSettings } from '../stream/source';
import { Backoff, Signal } from '../stream/timing';
import { BadFiles } from './bad-files';
import { type Bookmark, type Entry, type ListSettings, RunningOrder } from './running-order';
import { Track } from './track';

const MAX_OPEN_TRACKS = 8;

export interface OpenTrack {
  readonly track: Track;
  readonly entry: Entry;
}

/**
 * Keeps the next tracks of a list open. One is opened when the one before it has been decoded to its end,
 * which is seconds before it is needed, so a playlist runs one ffmpeg at a time.
 */
export class TrackOpener {
  private readonly tracks: OpenTrack[] = [];
  private readonly order: RunningOrder;
  private readonly badFiles: BadFiles;
  private readonly backoff = new Backoff(250, 3000);
  private readonly progress = new Signal();
  private state: 'working' | 'resting' | 'ended' | 'closed' = 'working';
  private owedSkips = 0;

  constructor(
    settings: ListSettings,
    bookmark: Bookmark | undefined,
    private station: StationSettings,
    private readonly reporter: Reporter,
    private readonly changed: () => void,
  ) {
    this.badFiles = new BadFiles(reporter);
    this.order = new RunningOrder(settings, this.badFiles, reporter, bookmark);
    void this.work();
  }

  /** The track to play next. */
  get next(): Track | undefined {
    while (this.tracks[0]?.track.over) this.tracks.shift();
    return this.tracks[0]?.track;
  }

  /** Audio is here or on its way. */
  get promising(): boolean {
    return this.next !== undefined || this.state === 'working';
  }

  get ended(): boolean {
    return this.next === undefined && this.state === 'ended';
  }

  take(): OpenTrack | undefined {
    const taken = this.next && this.tracks.shift();
    this.progress.notify();
    return taken;
  }

  /** Leaves out the next track, even if it is not open yet. */
  skip(): void {
    const skipped = this.take();
    if (skipped) skipped.track.close();
    else if (this.state === 'working') this.owedSkips++;
  }

  follow(station: StationSettings): void {
    this.station = station;
    for (const { track } of this.tracks) track.convertTo(station);
  }

  close(): void {
    this.state = 'closed';
    for (const { track } of this.tracks.splice(0)) track.close();
    this.progress.notify();
  }

  private get closed(): boolean {
    return this.state === 'closed';
  }

  private get hasRoom(): boolean {
    const buffered = this.tracks.reduce((sum, { track }) => sum + track.decoder.buffered, 0);
    return this.tracks.length < MAX_OPEN_TRACKS && buffered < (READ_AHEAD_SECONDS / 2) * this.station.rate;
  }

  private async work(): Promise<void> {
    while (this.state === 'working') {
      try {
        await this.openNext();
      } catch (error) {
        await this.rest(causeOf(error));
      }
      await this.progress.until(() => this.closed || this.hasRoom);
    }
    this.changed();
  }

  private async rest(problem: string): Promise<void> {
    if (this.closed) return;
    this.state = 'resting';
    this.owedSkips = 0;
    this.reporter.fault('source', problem);
    this.changed();
    await this.progress.until(() => this.closed, this.backoff.next());
    if (!this.closed) this.state = 'working';
  }

  private async openNext(): Promise<void> {
    const ffmpeg = findFfmpeg(this.station.ffmpeg, this.reporter);
    const entry = await this.order.next();
    if (this.closed) return;
    if (!entry) {
      this.state = 'ended';
    } else if (this.owedSkips > 0) {
      this.owedSkips--;
      this.order.played(entry);
    } else {
      await this.decode(entry, ffmpeg);
    }
  }

  /** Resolves when the whole file has been decoded, or the track was closed. */
  private async decode(entry: Entry, ffmpeg: string): Promise<void> {
    const track = new Track(entry.path, ffmpeg, this.station, {
      changed: () => {
        if (track.decoder.buffered > 0 && !this.closed) this.recovered();
        this.progress.notify();
        this.changed();
      },
      restarted: (cause) => this.reporter.warn(`${cause} while it decoded ${entry.path}, and is started again.`),
    });
    this.tracks.push({ track, entry });
    await this.progress.until(() => this.closed || track.decoder.finished);

    const { failure, position, buffered } = track.decoder;
    if (failure?.kind === 'unstarted') {
      this.order.relist({ place: entry, where: 'at' });
      throw new Error(`Cannot play: ${failure.cause}.`);
    }
    if (failure && position + buffered === 0) {
      // A file that went away just now is not a bad one.
      if (!(await this.badFiles.check(entry.path))) return this.order.relist({ place: entry, where: 'at' });
      this.badFiles.skipped(entry.path, failure.cause, failure.kind === 'file' ? entry.version : undefined);
      return this.order.reject();
    }
    if (failure) this.badFiles.cutShort(entry.path, failure.cause);
    else this.badFiles.played(entry.path);
    this.order.played(entry);
  }

  private recovered(): void {
    this.backoff.reset();
    this.reporter.clear('source');
  }
}
