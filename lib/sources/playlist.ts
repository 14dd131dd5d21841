import type { Frame } from '../stream/frame';
import type { Memory, Reporter } from '../stream/reporter';
import type { Demand, Source, StationSettings } from '../stream/source';
import { Signal } from '../stream/timing';
import type { Place } from './play-order';
import type { Bookmark, ListSettings } from './running-order';
import { type OpenTrack, TrackOpener } from './track-opener';

/** How long a real-time reader waits for audio that is on its way. It makes the time up afterwards. */
const PATIENCE_MS = 2000;

export type SavedPlace = Place & Pick<ListSettings, 'source' | 'order'>;

/** Plays the files of a list, one after another, without a gap. */
export class Playlist implements Source {
  private current?: OpenTrack;
  private upcoming?: TrackOpener;
  /** Where the next opener begins. It is null while the saved place is being read. */
  private bookmark?: Bookmark | null = null;
  /** The source has changed, so the current track gives way as soon as the new one can play. */
  private superseded = false;
  private skipped = false;
  /** It has told a reader that it has no audio, so it makes nobody wait until it has some again. */
  private starved = false;
  private lastDemand?: Demand;
  private closed = false;
  private readonly change = new Signal();

  constructor(
    private settings: ListSettings,
    private readonly memory: Memory<SavedPlace>,
    private readonly reporter: Reporter,
  ) {
    void memory.load(isSavedPlace).then((place) => {
      const fits = place?.source === this.settings.source && place.order === this.settings.order;
      this.bookmark = fits ? { place, where: 'at' } : undefined;
      if (this.lastDemand) this.follow(this.lastDemand.station);
    });
  }

  update(settings: ListSettings): void {
    const old = this.settings;
    this.settings = settings;
    if (settings.source === old.source && settings.order === old.order && settings.loop === old.loop) return;
    this.upcoming?.close();
    this.upcoming = undefined;
    this.reporter.clear('source');
    this.superseded ||= settings.source !== old.source;
    if (this.bookmark !== null) {
      this.bookmark = this.current && !this.superseded ? { place: this.current.entry, where: 'after' } : undefined;
    }
    if (this.lastDemand) this.follow(this.lastDemand.station);
  }

  async ready(demand: Demand): Promise<boolean> {
    this.follow(demand.station);
    if (demand.glance) return this.hasAudio;
    const patience = demand.station.realtime ? PATIENCE_MS : Infinity;
    if (!this.starved || !demand.station.realtime) {
      await this.change.until(() => this.hasAudio || !this.expectsAudio, patience);
    }
    this.starved = !this.hasAudio;
    return this.hasAudio;
  }

  async read(demand: Demand): Promise<Frame | null> {
    if (this.superseded && this.upcoming?.next?.hasAudio) this.endTrack();
    // A skip can come between the wait and the read.
    let ready: boolean;
    do ready = await this.ready(demand);
    while (ready && !this.hasAudio);
    const afterSkip = this.skipped;
    this.skipped = false;
    this.lastDemand = demand;
    if (!ready) {
      if (!this.playing && this.upcoming?.ended) this.memory.save(undefined);
      return null;
    }
    const { track } = this.playing ?? this.beginTrack();
    return { ...track.take(demand.samples), afterSkip };
  }

  skip(): void {
    // Between two tracks, the one that listeners hear may still be playing out of a crossfade.
    const playingDownstream = !this.skipped && (this.lastDemand?.ahead ?? 0) > 0;
    if (!this.playing && !playingDownstream) this.upcoming?.skip();
    this.endTrack();
    this.skipped = true;
  }

  skipPending(): boolean {
    return this.skipped;
  }

  close(): void {
    this.closed = true;
    this.upcoming?.close();
    this.endTrack();
  }

  private get playing(): OpenTrack | undefined {
    return this.current?.track.over ? undefined : this.current;
  }

  private get hasAudio(): boolean {
    return (this.playing?.track ?? this.upcoming?.next)?.hasAudio ?? false;
  }

  private get expectsAudio(): boolean {
    return !this.closed && (this.playing !== undefined || (this.upcoming?.promising ?? true));
  }

  private follow(station: StationSettings): void {
    this.lastDemand ??= { station, samples: 0, at: 0, ahead: 0 };
    if (this.bookmark === null || this.closed) return;
    const changed = (): void => this.change.notify();
    this.upcoming ??= new TrackOpener(this.settings, this.bookmark, station, this.reporter, changed);
    this.upcoming.follow(station);
    this.playing?.track.convertTo(station);
  }

  private beginTrack(): OpenTrack {
    const current = this.upcoming!.take()!;
    const { seed, index, path } = current.entry;
    this.memory.save({ source: this.settings.source, order: this.settings.order, seed, index, path });
    this.current = current;
    this.superseded = false;
    return current;
  }

  private endTrack(): void {
    this.skipped ||= this.playing !== undefined;
    this.current?.track.close();
    this.change.notify();
  }
}

function isSavedPlace(value: unknown): value is SavedPlace {
  const { source, order, path, seed, index } = Object(value) as Record<string, unknown>;
  const isCount = (count: unknown): boolean => Number.isSafeInteger(count) && Number(count) >= 0;
  return [source, order, path].every((text) => typeof text === 'string') && isCount(seed) && isCount(index);
}
