import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { makeAudio } from './audio.mjs';
import { scratchFolder } from './scratch.mjs';

const [COMMENTS, PICTURE] = [4, 6];

/** A short FLAC file whose only metadata, after its format, is one block. */
function flacWithBlock(type, body) {
  const plain = readFileSync(makeAudio(join(scratchFolder(), 'plain.flac'), { seconds: 0.1 }));
  let audioAt = 4;
  for (let isLast = false; !isLast; audioAt += 4 + plain.readUIntBE(audioAt + 1, 3)) isLast = plain[audioAt] >= 0x80;
  const head = Buffer.of(0x80 | type, body.length >> 16, body.length >> 8, body.length);
  const path = join(scratchFolder(), 'tagged.flac');
  writeFileSync(path, Buffer.concat([plain.subarray(0, 42), head, body, plain.subarray(audioAt)]));
  return path;
}

const littleEndian = (value) => Buffer.from(Uint32Array.of(value).buffer);
const bigEndian = (value) => littleEndian(value).reverse();

export function flacWithComments(comments) {
  const fields = comments.flatMap((text) => [littleEndian(Buffer.byteLength(text)), Buffer.from(text)]);
  return flacWithBlock(COMMENTS, Buffer.concat([littleEndian(0), littleEndian(comments.length), ...fields]));
}

export function flacWithCover(png) {
  const [frontCover, mime] = [bigEndian(3), Buffer.from('image/png')];
  // An empty description, and no width, height, depth or number of colours.
  const unknown = Buffer.alloc(20);
  return flacWithBlock(
    PICTURE,
    Buffer.concat([frontCover, bigEndian(mime.length), mime, unknown, bigEndian(png.length), png]),
  );
}
