import type { Socket } from 'node:net';
import { titleBlock, UNCHANGED } from '../formats/icy';

/** Audio bytes between two ICY title blocks. */
export const ICY_INTERVAL = 16_000;
const MAX_BACKLOG_BYTES = 512 * 1024;

/** Encoded audio with the title that belongs to it. Every listener shares its bytes. */
export interface Piece {
  readonly data: Buffer;
  readonly title: string;
}

export class Listener {
  private untilBlock = ICY_INTERVAL;
  private title?: string;
  private backlogged = false;

  constructor(
    readonly socket: Socket,
    private readonly wantsTitles: boolean,
  ) {}

  /** Drops a listener that has fallen too far behind. */
  send(pieces: readonly Piece[]): void {
    // One large write, such as the catching up after a deploy, is not the listener's fault.
    const wasBacklogged = this.backlogged;
    this.backlogged = this.socket.writableLength > MAX_BACKLOG_BYTES;
    if (wasBacklogged && this.backlogged) return void this.socket.destroy();
    this.socket.cork();
    for (const piece of pieces) {
      if (this.wantsTitles) this.interleave(piece);
      else this.socket.write(piece.data);
    }
    this.socket.uncork();
  }

  private interleave({ data, title }: Piece): void {
    let offset = 0;
    while (data.length - offset >= this.untilBlock) {
      this.socket.write(data.subarray(offset, offset + this.untilBlock));
      this.socket.write(title === this.title ? UNCHANGED : titleBlock(title));
      offset += this.untilBlock;
      this.untilBlock = ICY_INTERVAL;
      this.title = title;
    }
    if (offset < data.length) this.socket.write(data.subarray(offset));
    this.untilBlock -= data.length - offset;
  }
}
