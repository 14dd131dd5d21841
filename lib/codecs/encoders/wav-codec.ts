import { toInt16, wavHeader } from '../../formats/wav';
import type { Encoding } from '../../stream/chunk';
import { type Format, type Frame, lengthOf } from '../../stream/frame';
import type { Codec, CodecEvents } from './codec';

export function wavEncoding({ rate, channels }: Format): Encoding {
  const bitrate = Math.round((rate * channels * 16) / 1000);
  return {
    codec: 'wav',
    container: 'wav',
    mime: 'audio/wav',
    rate,
    channels,
    bitrate,
    delay: 0,
    header: wavHeader({ rate, channels }),
  };
}

/** 16-bit PCM in the station's own format, which needs no process. */
export class WavCodec implements Codec {
  readonly latency = 1;
  readonly encoding: Encoding;

  constructor(
    format: Format,
    private readonly events: CodecEvents,
  ) {
    this.encoding = wavEncoding(format);
  }

  write(frame: Frame): void {
    this.events.packets([{ data: toInt16(frame.data), samples: lengthOf(frame) }]);
  }

  finish(): Promise<void> {
    return Promise.resolve();
  }

  abort(): void {}
}
