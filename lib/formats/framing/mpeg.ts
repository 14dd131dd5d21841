import { mp3Frame } from '../mp3';
import { Framer, junkUpTo, type Unit } from './unit';

const ADTS_RATES = [96000, 88200, 64000, 48000, 44100, 32000, 24000, 22050, 16000, 12000, 11025, 8000, 7350];
const ID3 = 0x494433;

/** MP3 and AAC in ADTS, whose frames each stand alone. What is neither passes as junk. */
export class MpegFramer extends Framer {
  private tagBytesLeft = 0;

  protected next(bytes: Buffer): Unit | undefined {
    if (bytes.length < (this.tagBytesLeft > 0 ? 1 : 10)) return undefined;
    // The picture in an ID3 tag may hold anything, also what looks like a frame.
    if (this.tagBytesLeft === 0 && bytes.readUIntBE(0, 3) === ID3 && bytes[3]! < 5) {
      this.tagBytesLeft = 10 + [...bytes.subarray(6, 10)].reduce((size, byte) => size * 128 + (byte & 127), 0);
    }
    if (this.tagBytesLeft > 0) {
      const data = bytes.subarray(0, this.tagBytesLeft);
      this.tagBytesLeft -= data.length;
      return { data, sync: true, extra: 'junk' };
    }
    const frame = mp3Frame(bytes) ?? adtsFrame(bytes);
    if (!frame) return junkUpTo(bytes, 0xff, true);
    const { length, rate, samples, channels } = frame;
    const codec = bytes[1]! & 6 ? 'mp3' : 'aac';
    return length <= bytes.length
      ? { data: bytes.subarray(0, length), sync: true, codec, rate, samples, channels }
      : undefined;
  }
}

/** The first frame of an MP3 file may hold its length in place of audio. In a stream it would make a player stop. */
export function isLengthFrame({ codec, data }: Unit): boolean {
  return codec === 'mp3' && /Xing|Info|VBRI/.test(data.toString('latin1', 0, 48));
}

function adtsFrame(bytes: Buffer): ReturnType<typeof mp3Frame> {
  const rate = ADTS_RATES[(bytes[2]! >> 2) & 15];
  const length = (bytes.readUIntBE(3, 3) >> 5) & 0x1fff;
  if ((bytes.readUInt16BE(0) & 0xfff6) !== 0xfff0 || !rate || length < 7) return undefined;
  return { length, rate, samples: 1024 * ((bytes[6]! & 3) + 1), channels: (bytes.readUInt16BE(2) >> 6) & 7 };
}
