import { mp3Frame } from '../mp3';
import { Framer, junkUpTo, type Unit } from './unit';

const ADTS_RATES = [96000, 88200, 64000, 48000, 44100, 32000, 24000, 22050, 16000, 12000, 11025, 8000, 7350];
export const TS_PACKET_BYTES = 188;
const ID3 = 0x494433;
const TS_CLOCK = 90_000;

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

/** MPEG-TS. A reader can begin at each table of programmes. */
export class TransportFramer extends Framer {
  private time?: number;

  protected next(bytes: Buffer): Unit | undefined {
    if (bytes.length < TS_PACKET_BYTES) return undefined;
    if (bytes[0] !== 0x47) return junkUpTo(bytes, 0x47, false);
    const isTable = (at: number): boolean => (bytes.readUInt16BE(at + 1) & 0x1fff) === 0;
    let end = TS_PACKET_BYTES;
    while (end + TS_PACKET_BYTES <= bytes.length && bytes[end] === 0x47 && !isTable(end)) end += TS_PACKET_BYTES;
    let samples = 0;
    for (let at = 0; at < end; at += TS_PACKET_BYTES) samples += this.elapsed(bytes.subarray(at, at + TS_PACKET_BYTES));
    return { data: bytes.subarray(0, end), sync: isTable(0), samples, rate: TS_CLOCK };
  }

  /** By the time stamp of an audio packet that begins here. */
  private elapsed(packet: Buffer): number {
    const pes = pesOf(packet);
    if (!pes || pes.isVideo) return 0;
    const time = pes.ticks;
    // It wraps at 33 bits, and jumps where an encoder has begun anew.
    const elapsed = (time - (this.time ?? time) + 2 ** 33) % 2 ** 33;
    this.time = time;
    return elapsed < 10 * TS_CLOCK ? elapsed : 0;
  }
}

export interface Pes {
  readonly isVideo: boolean;
  readonly ticks: number;
  /** As much of it as is in this packet. */
  readonly data: Buffer;
}

/** The sound or the picture that begins in an MPEG-TS packet, if one does. */
export function pesOf(packet: Buffer): Pes | undefined {
  const pes = packet.subarray(packet[3]! & 0x20 ? 5 + packet[4]! : 4);
  if (!(packet[1]! & 0x40) || pes.length < 14 || (pes.readUInt32BE(0) & 0xffffffc0) !== 0x1c0 || !(pes[7]! & 0x80))
    return undefined;
  const ticks = ((pes[9]! >> 1) & 7) * 2 ** 30 + (pes.readUInt16BE(10) >> 1) * 2 ** 15 + (pes.readUInt16BE(12) >> 1);
  return { isVideo: pes[3]! >= 0xe0, ticks, data: pes.subarray(9 + pes[8]!) };
}
