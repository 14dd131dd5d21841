import type { Format, Frame } from './frame';

/** What every source of one station has to agree on. */
export interface StationSettings extends Format {
  readonly realtime: boolean;
  /** Path of ffmpeg, or empty to look for one. */
  readonly ffmpeg: string;
}

/** A consumer's request. It travels upstream, so only consumers need to know their station. */
export interface Demand {
  readonly station: StationSettings;
  /** The most samples that the consumer can take. */
  readonly samples: number;
  /** The time on the station's clock, in samples, at which the audio will be heard. */
  readonly at: number;
  /** Samples that were read earlier and are still held downstream. */
  readonly ahead: number;
  /** Answer at once, without waiting for audio that is on its way. */
  readonly glance?: boolean;
}

export interface Source {
  /** Whether a read would give audio. It does not advance the source, but lets it prepare. */
  ready(demand: Demand): Promise<boolean>;
  /** Gives 1 to `demand.samples` samples, or null. Reads never overlap. */
  read(demand: Demand): Promise<Frame | null>;
  /** Ends the current track. */
  skip?(): void;
  /** True from a skip until the next read, so that a reader with audio in hand comes at once. */
  skipPending?(): boolean;
  /** Samples read from upstream and not given out yet. They go back if the node is removed. */
  held?(): number;
}

/** A consumer's own view of a source, which others may read too. */
export interface Input extends Source {
  /** The id of the node that gives the audio. */
  readonly id: string;
  /** Keeps the frame that was just read for the next read. */
  unread(frame: Frame): void;
  skip(): void;
  skipPending(): boolean;
}
