import { isDeepStrictEqual } from 'node:util';
import { shown } from '../formats/locations';
import { displayTitle, tagsFromFileName } from '../formats/tags';
import type { Frame } from '../stream/frame';
import type { Memory, Reporter } from '../stream/reporter';
import type { Demand, StationSettings } from '../stream/source';
import { BadFiles } from './lists/bad-files';
import { ListReader, type ReloadSettings } from './lists/list-reader';
import type { Place } from './lists/play-order';
import { type Bookmark, type OrderSettings, RunningOrder } from './lists/running-order';
import { TrackOpener } from './lists/track-opener';
import type { AnalysisSettings } from './tracks/analysis';
import { type Playable, Player } from './tracks/player';

const UPCOMING_SHOWN = 20;

export interface PlaylistSettings extends ReloadSettings, OrderSettings, AnalysisSettings {
  readonly afterReload: 'keep' | 'restart';
}

export type SavedPlace = Place & Pick<PlaylistSettings, 'source' | 'order'>;

const sourceOf = ({ source, command }: PlaylistSettings): string => command || source;

/** Plays the files of a list. */
export class Playlist extends Player {
  private list: ListReader;
  private order?: RunningOrder;
  private opener?: TrackOpener;
  private readonly badFiles: BadFiles;
  /** Where the next opener begins. It is null while the saved place is being read. */
  private bookmark?: Bookmark | null = null;
  /** The source has changed, so the current track gives way as soon as the new one can play. */
  private superseded = false;
  private announced?: string;

  constructor(
    private settings: PlaylistSettings,
    private readonly memory: Memory<SavedPlace>,
    private readonly reporter: Reporter,
  ) {
    super();
    this.badFiles = new BadFiles(reporter);
    this.list = this.newList();
    void memory.load(isSavedPlace).then((place) => {
      const fits = place?.source === sourceOf(this.settings) && place.order === this.settings.order;
      this.bookmark = fits ? { place, where: 'at' } : undefined;
      this.reopen(false);
    });
  }

  update(settings: PlaylistSettings): void {
    if (isDeepStrictEqual(settings, this.settings)) return;
    const isNewSource = sourceOf(settings) !== sourceOf(this.settings);
    this.settings = settings;
    this.superseded ||= isNewSource;
    this.list.close();
    this.list = this.newList();
    this.reopen(isNewSource);
  }

  reload(): Promise<void> {
    return this.list.reload(true);
  }

  /** Goes to the top of the list at once, also after it has ended. */
  restart(): void {
    this.superseded = true;
    this.reopen(true);
  }

  showUpcoming(): void {
    const ready = this.opener?.coming.map(({ tags }) => tags) ?? [];
    const later = (this.order?.peek(UPCOMING_SHOWN) ?? []).map(({ location, tags }) => {
      const filename = shown(location);
      return { ...(tags?.title ? {} : tagsFromFileName(filename)), ...tags, filename };
    });
    this.reporter.event('upcoming', [...ready, ...later].slice(0, UPCOMING_SHOWN));
  }

  override async read(demand: Demand): Promise<Frame | null> {
    if (this.superseded && this.playing && this.next?.hasAudio) this.cutTrack();
    const frame = await super.read(demand);
    if (!frame && !this.playing && this.opener?.ended && !this.closed) this.memory.save(undefined);
    return frame;
  }

  override close(): void {
    super.close();
    this.list.close();
    this.opener?.close();
  }

  protected get next(): Playable | undefined {
    return this.opener?.next;
  }

  protected get promising(): boolean {
    return this.opener?.promising ?? true;
  }

  protected prepare(station: StationSettings): void {
    if (this.bookmark === null) return;
    if (!this.opener) {
      const changed = (): void => {
        this.changed();
        this.announceNext();
      };
      this.order = new RunningOrder(this.settings, this.list, this.bookmark);
      this.opener = new TrackOpener(this.settings, this.order, this.badFiles, station, this.reporter, changed);
    }
    this.opener.follow(station);
  }

  protected begin(): Playable {
    const { track, entry } = this.opener!.take()!;
    const place = { seed: entry.seed, index: entry.index, path: entry.path };
    this.memory.save({ source: sourceOf(this.settings), order: this.settings.order, ...place });
    this.bookmark = { place, where: 'after' };
    this.superseded = false;
    this.announced = undefined;
    queueMicrotask(() => this.announceNext());
    return track;
  }

  protected skipNext(): void {
    this.opener?.skip();
  }

  private newList(): ListReader {
    return new ListReader(this.settings, this.reporter, () => this.reopen(this.settings.afterReload === 'restart'));
  }

  /** Lets go of the tracks that were to come, and chooses them again. */
  private reopen(fromTheTop: boolean): void {
    this.opener?.close();
    this.opener = undefined;
    this.reporter.clear('source');
    if (fromTheTop && this.bookmark) this.bookmark = undefined;
    if (this.station && !this.closed) this.prepare(this.station);
  }

  private announceNext(): void {
    const [file] = this.opener?.coming ?? [];
    const title = file && displayTitle(file.tags);
    this.reporter.note(file && 'next', { title: title ?? '' });
    if (!file || title === this.announced) return;
    this.announced = title;
    this.reporter.event('next', { ...file.tags });
  }
}

function isSavedPlace(value: unknown): value is SavedPlace {
  const { source, order, path, seed, index } = Object(value) as Record<string, unknown>;
  const isCount = (count: unknown): boolean => Number.isSafeInteger(count) && Number(count) >= 0;
  return [source, order, path].every((text) => typeof text === 'string') && isCount(seed) && isCount(index);
}
