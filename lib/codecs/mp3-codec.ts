import { MpegFramer } from '../formats/framing/mpeg';
import { MP3_RATES, mp3Bitrates } from '../formats/mp3';
import type { Encoding } from '../stream/chunk';
import { bytesOf, type Format } from '../stream/frame';
import type { Child, Exit } from './child';
import type { Codec, CodecEvents } from './codec';
import { rawInput } from './decoder-arguments';
import { explain, startFfmpeg } from './ffmpeg';

/** LAME's 576 samples and a decoder's 529. */
const DELAY = 1105;

export interface Mp3Settings {
  readonly bitrate: number;
  readonly effort: number;
}

/** Constant-bitrate MP3, from LAME inside ffmpeg. */
export class Mp3Codec implements Codec {
  readonly encoding: Encoding;
  private readonly child: Child;
  private readonly framer = new MpegFramer();
  private ending = false;

  constructor(
    ffmpeg: string,
    format: Format,
    { bitrate, effort }: Mp3Settings,
    private readonly events: CodecEvents,
  ) {
    const rate = mp3Rate(format.rate, bitrate);
    const { channels } = format;
    this.encoding = { codec: 'mp3', container: 'mp3', mime: 'audio/mpeg', rate, channels, bitrate, delay: DELAY };
    this.child = startFfmpeg(ffmpeg, [
      ...rawInput(format),
      ...['-c:a', 'libmp3lame', '-b:a', `${bitrate}k`, '-compression_level', String(effort)],
      ...['-ar', String(rate), '-write_xing', '0', '-id3v2_version', '0', '-flush_packets', '1'],
      ...['-f', 'mp3', 'pipe:1'],
    ]);
    this.child.process.stdout.on('data', (bytes: Buffer) => this.split(bytes));
    void this.child.exit.then((exit) => this.ending || events.failed(describe(ffmpeg, exit), !exit.killed));
  }

  write(data: Float32Array): void {
    this.child.process.stdin.write(bytesOf(clipped(data)));
  }

  async finish(): Promise<void> {
    this.ending = true;
    this.child.process.stdin.end();
    await this.child.exit;
  }

  abort(): void {
    this.ending = true;
    this.child.kill();
  }

  private split(bytes: Buffer): void {
    const packets = this.framer.push(bytes).flatMap(({ data, samples }) => (samples ? [{ data, samples }] : []));
    if (packets.length > 0) this.events.packets(packets);
  }
}

/** The station's rate where MP3 has it at this bitrate, and otherwise the nearest that it has. */
function mp3Rate(stationRate: number, bitrate: number): number {
  const distance = (rate: number): number => Math.abs(rate - stationRate);
  const possible = MP3_RATES.filter((rate) => mp3Bitrates(rate).includes(bitrate));
  return possible.reduce((best, rate) => (distance(rate) < distance(best) ? rate : best));
}

/** LAME aborts on samples far beyond full scale. */
function clipped(data: Float32Array): Float32Array {
  for (let index = 0; index < data.length; index++) {
    if (Math.abs(data[index]!) > 1) return data.map((value) => Math.max(-1, Math.min(1, value)));
  }
  return data;
}

function describe(ffmpeg: string, exit: Exit): string {
  if (exit.killed) return 'The encoder was killed, and is started again.';
  if (!/Unknown encoder|Encoder not found/.test(exit.log)) return `The encoder failed: ${explain(exit.log)}.`;
  return `${ffmpeg} has no MP3 encoder. Install an ffmpeg that is built with libmp3lame, or choose another codec.`;
}
