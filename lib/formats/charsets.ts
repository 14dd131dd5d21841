import { isUtf8 } from 'node:buffer';
import type Iconv from 'iconv-lite';
import { lazyRequire } from '../base/lazy-require';

/** In the order in which they are tried, where something can tell which is right. */
export const CODE_PAGES: readonly string[] = [
  ...['windows-1252', 'windows-1250', 'windows-1251', 'windows-1253', 'windows-1254', 'windows-1255', 'windows-1256'],
  ...['windows-1257', 'windows-874', 'cp850', 'cp437', 'cp852', 'cp866', 'macintosh', 'iso-8859-2', 'iso-8859-15'],
  ...['koi8-r', 'shift_jis', 'gbk', 'big5', 'euc-kr', 'euc-jp'],
];

/** Most stations never need it. Node 20's own TextDecoder reads Windows-1252 as Latin-1. */
export const iconv = lazyRequire<typeof Iconv>('iconv-lite');

export function isCharset(name: string): boolean {
  // iconv-lite also knows these, which are no text.
  return !/^(hex|base64|binary)$/i.test(name) && iconv().encodingExists(name);
}

/** For the setting `property`, which may be empty. */
export function checkCharset(name: string, property: string): void {
  if (name && !isUtf8Name(name) && !isCharset(name))
    throw new Error(`"${property}" is "${name}", which is not a known one, such as windows-1251`);
}

export const isUtf8Name = (name: string): boolean => /^utf-?8$/i.test(name);

/** Reads a title or a line in `charset`. If that is empty or not known, it is UTF-8 or else Windows-1252. */
export function decodeBytes(bytes: Buffer, charset: string = ''): string {
  // What calls itself Latin-1 is Windows-1252, which differs only where Latin-1 has no letters.
  const isWestern = /^(iso[-_]?8859-?1|latin-?1)$/i.test(charset);
  if (charset && !isWestern && !isUtf8Name(charset) && isCharset(charset)) return iconv().decode(bytes, charset);
  return utf8Of(bytes) ?? iconv().decode(bytes, 'windows-1252');
}

/** Gives undefined if the bytes are not UTF-8. A last character that a length limit has cut in two is left out. */
export function utf8Of(bytes: Buffer): string | undefined {
  const text = bytes.toString('utf8');
  if (isUtf8(bytes)) return isWesternByChance(bytes) ? undefined : text;
  const whole = text.slice(0, -1);
  return text.endsWith('\ufffd') && !whole.includes('\ufffd') && /\P{ASCII}/u.test(whole) ? whole : undefined;
}

/** In Windows-1252, an accent before punctuation, as in "JOSÉ’S" or "Spaß…", happens to be valid UTF-8. */
function isWesternByChance(bytes: Buffer): boolean {
  const text = bytes.toString('latin1');
  const rest = text.replace(/[A-Za-z][\xc6-\xdf][\x85\x91-\x94\x96\x97\x99\xa0\xab\xae\xbb]/g, '');
  return rest !== text && !/[\x80-\xff]/.test(rest);
}

/** The bytes that were misread as Latin-1 or Windows-1252 to give this text, if it can have come about so. */
export function westernBytesOf(text: string): Buffer | undefined {
  if (!/[\u0100-\uffff]/.test(text)) return Buffer.from(text, 'latin1');
  if (/[\u0300-\u1fff\u2200-\uffff]/.test(text)) return undefined;
  const narrow = text.replace(/[\u0100-\uffff]/g, (wide) => iconv().encode(wide, 'windows-1252').toString('latin1'));
  return narrow.split('?').length === text.split('?').length ? Buffer.from(narrow, 'latin1') : undefined;
}
