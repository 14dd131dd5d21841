import type { VideoSize } from '../../codecs/raw-video';

/** Which frame is wanted. */
export interface Moment {
  /** Its place in the stream. */
  readonly count: number;
  /** Its time in the file that is playing, which counts as `TrackFile` says. */
  readonly seconds: number;
  readonly usedSeek?: boolean;
}

/** Something that an encoder can show. It may be asked for the same moment again, and never waits. */
export interface VideoSource {
  /** `late` means that the frame is on its way, and `none` that the next kind of source should be asked. */
  frameAt(moment: Moment): Buffer | 'late' | 'none';
  /** Why it is broken, while it is. */
  readonly problem?: string;
  close?(): void;
}

export interface VideoContext {
  readonly ffmpeg: string;
  readonly size: VideoSize;
  /** A source calls this when its answer may have changed. */
  readonly changed: () => void;
}
