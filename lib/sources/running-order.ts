import { causeOf, type Reporter } from '../stream/reporter';
import type { BadFiles } from './bad-files';
import { type Order, Pass, type Place } from './play-order';
import { listTracks } from './track-list';

export interface ListSettings {
  readonly source: string;
  readonly order: Order;
  readonly loop: boolean;
}

export interface Entry extends Place {
  readonly version: string;
}

export interface Bookmark {
  readonly place: Place;
  readonly where: 'at' | 'after';
}

/** Says which file is next, pass after pass. The source is listed anew for each pass. */
export class RunningOrder {
  private pass?: Pass;
  private lastPath?: string;
  private passHasPlayed = false;
  private relisted = false;

  constructor(
    private readonly settings: ListSettings,
    private readonly badFiles: BadFiles,
    private readonly reporter: Reporter,
    private bookmark?: Bookmark,
  ) {}

  /** Gives undefined at the end of a list that does not loop. Throws while there is nothing to play. */
  async next(): Promise<Entry | undefined> {
    for (;;) {
      this.pass ??= await this.list();
      const place = this.pass.next();
      if (!place) {
        if (this.passHasPlayed && !this.settings.loop) return undefined;
        this.pass = undefined;
        if (!this.passHasPlayed) throw new Error(`Nothing in ${this.settings.source} can be played.`);
        this.passHasPlayed = false;
        continue;
      }
      const version = await this.badFiles.check(place.path);
      if (version) return { ...place, version };
      this.pass.reject();
      // The whole folder may have gone. Listing it again finds that out, and keeps the place for its return.
      if (!this.relisted && this.passHasPlayed) this.relist({ place, where: 'at' });
    }
  }

  played({ path }: Place): void {
    this.lastPath = path;
    this.passHasPlayed = true;
    this.relisted = false;
  }

  reject(): void {
    this.pass?.reject();
  }

  /** Lists the source again, and goes on from there. */
  relist(bookmark: Bookmark): void {
    this.bookmark = bookmark;
    this.pass = undefined;
    this.relisted = true;
  }

  private async list(): Promise<Pass> {
    const { source, order } = this.settings;
    const paths = await listTracks(source, this.reporter).catch((error: unknown) => {
      throw new Error(`Cannot read ${source}: ${causeOf(error)}. Check the source setting.`);
    });
    if (paths.length === 0) throw new Error(`There are no audio files in ${source}.`);
    const { bookmark } = this;
    if (!bookmark) return Pass.after(this.lastPath, paths, order);

    this.bookmark = undefined;
    const pass = new Pass(paths, order, bookmark.place.seed);
    pass.seek(bookmark.place, bookmark.where);
    // The part before the bookmark counts as played, so reaching the end of the list is no fault.
    this.passHasPlayed ||= bookmark.where === 'after' || bookmark.place.index > 0;
    return pass;
  }
}
