import { wavHeader } from '../formats/wav';
import type { Encoding } from '../stream/chunk';
import { bytesOf, type Format } from '../stream/frame';
import type { Codec, CodecEvents } from './codec';

/** 16-bit PCM, which needs no process. */
export class WavCodec implements Codec {
  readonly encoding: Encoding;

  constructor(
    { rate, channels }: Format,
    private readonly events: CodecEvents,
  ) {
    this.encoding = {
      codec: 'wav',
      container: 'wav',
      mime: 'audio/wav',
      rate,
      channels,
      bitrate: Math.round((rate * channels * 16) / 1000),
      delay: 0,
      header: wavHeader({ rate, channels }),
    };
  }

  write(data: Float32Array): void {
    const pcm = new Int16Array(data.length);
    for (let index = 0; index < data.length; index++) {
      pcm[index] = Math.max(-32768, Math.min(32767, Math.round(data[index]! * 32768)));
    }
    this.events.packets([{ data: bytesOf(pcm), samples: data.length / this.encoding.channels }]);
  }

  finish(): Promise<void> {
    return Promise.resolve();
  }

  abort(): void {}
}
