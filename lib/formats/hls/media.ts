/** One frame of sound (MP3, or AAC in ADTS), one picture (H.264), or a title (ID3). */
export interface Sample {
  readonly kind: 'mp3' | 'aac' | 'video' | 'id3';
  readonly data: Buffer;
  /** In seconds. */
  readonly time: number;
  readonly duration: number;
  /** A player can begin here. */
  readonly sync: boolean;
  /** For sound. */
  readonly rate?: number;
}

/** On MPEG's clock, which has 90,000 ticks a second and wraps at 33 bits. */
export function ticksOf(seconds: number): number {
  return Math.round(seconds * 90_000) % 2 ** 33;
}
