const TABLE = Array.from({ length: 256 }, (_, byte) => {
  let crc = byte << 24;
  for (let bit = 0; bit < 8; bit++) crc = (crc << 1) ^ (crc < 0 ? 0x04c11db7 : 0);
  return crc;
});

/** The checksum of Ogg, which begins at 0, and of MPEG's tables, which begins at -1. It is not zlib's. */
export function crc32Mpeg(bytes: Buffer, initial: number): number {
  return bytes.reduce((crc, byte) => (crc << 8) ^ TABLE[(crc >>> 24) ^ byte]!, initial);
}
