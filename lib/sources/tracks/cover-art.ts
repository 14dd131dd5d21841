import { isAbsolute } from 'node:path';
import { SerialQueue } from '../../base/serial-queue';
import { thumbnailOf } from '../../codecs/thumbnail';
import { picturesIn, picturesOfTrack, PLAIN_PICTURE } from '../../files/pictures';

const COVER_SIDE = 600;
const MAX_CACHE_BYTES = 8 * 2 ** 20;
/** What an entry counts as beside its picture, so that tracks with none are limited too. */
const ENTRY_BYTES = 4096;
/** After this a changed picture is noticed. */
const KEEP_MS = 600_000;

export interface CoverWanted {
  /** A track's `filename` tag. */
  readonly track?: string;
  /** The station's picture file. */
  readonly station?: string;
  readonly side?: number;
}

interface Entry {
  readonly picture: Promise<Buffer | undefined>;
  readonly expires: number;
  bytes: number;
}

/** Finds and scales pictures, one at a time and only when asked, and keeps the newest. */
export class CoverArt {
  private readonly cache = new Map<string, Entry>();
  private readonly work = new SerialQueue();

  constructor(private readonly scale: typeof thumbnailOf = thumbnailOf) {}

  /** How many pictures wait to be scaled. */
  get backlog(): number {
    return this.work.length;
  }

  /** A JPEG from the track's file, else from beside it, else of the station's picture, else of a plain one. */
  async find(ffmpeg: string, { track = '', station, side = COVER_SIDE }: CoverWanted): Promise<Buffer | undefined> {
    const scaled = (key: string, candidates: () => AsyncIterable<Uint8Array>): Entry['picture'] =>
      this.cached(`${side} ${key}`, async () => {
        for await (const picture of candidates()) {
          const jpeg = await this.scale(ffmpeg, picture, side).catch(() => undefined);
          if (jpeg) return jpeg;
        }
        return undefined;
      });
    const own = isAbsolute(track) ? await scaled(`track ${track}`, () => picturesOfTrack(track)) : undefined;
    return own ?? scaled(`station ${station}`, () => picturesIn(station ? [station, PLAIN_PICTURE] : [PLAIN_PICTURE]));
  }

  private cached(key: string, make: () => Entry['picture']): Entry['picture'] {
    const known = this.cache.get(key);
    if (known && known.expires > performance.now()) return known.picture;
    const picture = this.work.run(async () => {
      const made = await make();
      entry.bytes += made?.length ?? 0;
      this.trim();
      return made;
    });
    const entry: Entry = { picture, expires: performance.now() + KEEP_MS, bytes: ENTRY_BYTES };
    // Deleted first, so that it counts as the newest.
    this.cache.delete(key);
    this.cache.set(key, entry);
    return picture;
  }

  private trim(): void {
    let bytes = 0;
    for (const [key, entry] of [...this.cache].reverse())
      if ((bytes += entry.bytes) > MAX_CACHE_BYTES) this.cache.delete(key);
  }
}

/** One for the process, so that the limits hold however many nodes show pictures. */
export const coverArt = new CoverArt();
