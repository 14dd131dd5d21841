import { displayTitle } from '../formats/tags';
import type { Chunk, Encoding } from '../stream/chunk';
import type { Listener, Piece } from './listener';
import { finish } from './request';

/** Few large writes cost far less than many small ones. */
const FLUSH_MS = 250;
/** On a fast clock, a timer alone would collect minutes of audio. */
const FLUSH_BYTES = 128 * 1024;

/** One stream of a mount, from its first chunk to its end, with the listeners that are on it. */
export class Broadcast {
  readonly listeners = new Set<Listener>();
  title = '';
  /** Sent already, and kept to fill a new listener's buffer at once. */
  private readonly burst: Chunk[] = [];
  private burstSamples = 0;
  private unsent: Chunk[] = [];
  private unsentBytes = 0;
  private timer?: NodeJS.Timeout;

  constructor(public encoding: Encoding) {}

  write(chunk: Chunk, burstSeconds: number): void {
    this.encoding = chunk.encoding;
    this.title = displayTitle(chunk.tags);
    this.unsent.push(chunk);
    this.unsentBytes += chunk.data.length;
    if (this.unsentBytes >= FLUSH_BYTES) this.flush(burstSeconds);
    else this.timer ??= setTimeout(() => this.flush(burstSeconds), FLUSH_MS);
  }

  join(listener: Listener): void {
    const { header } = this.encoding;
    const start = toPieces(this.burst);
    if (header) start.unshift({ data: header, title: start[0]?.title ?? this.title });
    listener.send(start);
    this.listeners.add(listener);
  }

  end(): void {
    this.flush(0);
    for (const { socket } of this.listeners) finish(socket);
    this.listeners.clear();
  }

  private flush(burstSeconds: number): void {
    clearTimeout(this.timer);
    this.timer = undefined;
    const pieces = this.listeners.size > 0 ? toPieces(this.unsent) : [];
    for (const listener of this.listeners) listener.send(pieces);
    for (const chunk of this.unsent) {
      this.burst.push(chunk);
      this.burstSamples += chunk.samples;
    }
    this.unsent = [];
    this.unsentBytes = 0;
    while (this.burstSamples > burstSeconds * this.encoding.rate) this.burstSamples -= this.burst.shift()!.samples;
  }
}

/** Joins neighbours that have the same title. */
function toPieces(chunks: readonly Chunk[]): Piece[] {
  const runs: { title: string; parts: Buffer[] }[] = [];
  for (const chunk of chunks) {
    const title = displayTitle(chunk.tags);
    if (runs.at(-1)?.title !== title) runs.push({ title, parts: [] });
    runs.at(-1)?.parts.push(chunk.data);
  }
  return runs.map(({ title, parts }) => ({ title, data: Buffer.concat(parts) }));
}
