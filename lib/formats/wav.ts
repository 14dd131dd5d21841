const HEADER_BYTES = 44;
const UNKNOWN_SIZE = 0xffffffff;
export const MAX_WAV_DATA_BYTES = UNKNOWN_SIZE - HEADER_BYTES;

/** The header of 16-bit PCM. With no `dataBytes` it is that of an endless stream. */
export function wavHeader(format: { rate: number; channels: number }, dataBytes?: number): Buffer {
  const blockAlign = format.channels * 2;
  const header = Buffer.alloc(HEADER_BYTES);
  header.write('RIFF', 0);
  header.writeUInt32LE(dataBytes === undefined ? UNKNOWN_SIZE : dataBytes + HEADER_BYTES - 8, 4);
  header.write('WAVEfmt ', 8);
  header.writeUInt32LE(16, 16);
  header.writeUInt16LE(1, 20);
  header.writeUInt16LE(format.channels, 22);
  header.writeUInt32LE(format.rate, 24);
  header.writeUInt32LE(format.rate * blockAlign, 28);
  header.writeUInt16LE(blockAlign, 32);
  header.writeUInt16LE(16, 34);
  header.write('data', 36);
  header.writeUInt32LE(dataBytes ?? UNKNOWN_SIZE, 40);
  return header;
}
