import { oneLine } from './tags';

const MAX_BLOCK_BYTES = 255 * 16;
const [OPENING, CLOSING] = ["StreamTitle='", "';"];

/** The block that says that the title has not changed. */
export const UNCHANGED: Buffer = Buffer.alloc(1);

/** ICY has no escaping: a title ends at the first `';`, and must fit one block. */
export function icyTitle(title: string): string {
  const safe = oneLine(title).replace(/';+/g, "'");
  const room = new Uint8Array(MAX_BLOCK_BYTES - OPENING.length - CLOSING.length - 1);
  return safe.slice(0, new TextEncoder().encodeInto(safe, room).read);
}

export function titleBlock(title: string): Buffer {
  const text = Buffer.from(OPENING + icyTitle(title) + CLOSING);
  const units = Math.ceil(text.length / 16);
  const block = Buffer.alloc(1 + units * 16);
  block[0] = units;
  text.copy(block, 1);
  return block;
}
