import type { Encoding } from '../stream/chunk';

/** One unit of encoded audio that cannot be split, such as an MP3 frame. */
export interface Packet {
  readonly data: Buffer;
  readonly samples: number;
}

export interface CodecEvents {
  packets(packets: readonly Packet[]): void;
  /** It has stopped before its end. `lasting` means that trying again at once is of no use. */
  failed(message: string, lasting: boolean): void;
}

/** One run of a codec, from its first sample to its drained tail. */
export interface Codec {
  readonly encoding: Encoding;
  write(data: Float32Array): void;
  /** Resolves when the last packet has been given. */
  finish(): Promise<void>;
  abort(): void;
}
