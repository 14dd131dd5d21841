import { type DecoderEvents, FileDecoder } from '../codecs/file-decoder';
import { type Format, type Frame, sameFormat, type Tags } from '../stream/frame';
import { readFileTags } from './file-tags';

/** A file that is open for playing. */
export class Track {
  started = false;
  decoder: FileDecoder;
  private tags?: Tags;

  constructor(
    readonly path: string,
    private readonly ffmpeg: string,
    format: Format,
    private readonly events: DecoderEvents,
  ) {
    this.decoder = new FileDecoder(ffmpeg, path, format, events);
    void readFileTags(path).then((tags) => {
      this.tags = tags;
      events.changed();
    });
  }

  get hasAudio(): boolean {
    return this.tags !== undefined && this.decoder.available > 0;
  }

  /** It has nothing more to give. */
  get over(): boolean {
    return this.decoder.finished && this.decoder.buffered === 0;
  }

  /** Goes on from the same moment if the station's format has changed. */
  convertTo(format: Format): void {
    const old = this.decoder;
    if (sameFormat(old.format, format)) return;
    const position = Math.round((old.position * format.rate) / old.format.rate);
    this.decoder = new FileDecoder(this.ffmpeg, this.path, format, this.events, position);
    old.close();
  }

  take(limit: number): Frame {
    const data = this.decoder.take(limit);
    const trackStart = !this.started;
    this.started = true;
    return { data, format: this.decoder.format, tags: this.tags ?? {}, trackStart, trackEnd: this.over };
  }

  close(): void {
    this.decoder.close();
  }
}
