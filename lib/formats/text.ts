import { isUtf8 } from 'node:buffer';

export interface DecodedText {
  readonly text: string;
  /** The file does not say which code page it is in, so it was read as Windows-1252. */
  readonly guessed: boolean;
}

/** Decodes a text file by its byte-order mark, or else by what its bytes allow. */
export async function decodeText(bytes: Buffer): Promise<DecodedText> {
  const wide = wideEncoding(bytes);
  if (!wide && isUtf8(bytes)) return { text: bytes.toString('utf8'), guessed: false };
  const { decode } = (await import('iconv-lite')).default;
  return { text: decode(bytes, wide ?? 'windows-1252'), guessed: !wide };
}

function wideEncoding(bytes: Buffer): 'utf-32' | 'utf-16' | undefined {
  const start = bytes.subarray(0, 4).toString('hex');
  if (/^(fffe0000|0000feff|..000000|000000..)$/.test(start)) return 'utf-32';
  // Text in a one-byte encoding has no NUL, except as padding at its end.
  const hasNul = bytes.subarray(0, Math.min(256, bytes.length / 2)).includes(0);
  return /^(fffe|feff)/.test(start) || hasNul ? 'utf-16' : undefined;
}
