import { checkEncoding, decodeText } from '../../formats/text';

/** In the order in which they are tried. */
const CODE_PAGES = [
  ...['windows-1252', 'windows-1250', 'windows-1251', 'windows-1253', 'windows-1254', 'windows-1255', 'windows-1256'],
  ...['windows-1257', 'windows-874', 'cp850', 'cp437', 'cp852', 'cp866', 'macintosh', 'iso-8859-2', 'iso-8859-15'],
  ...['koi8-r', 'shift_jis', 'gbk', 'big5', 'euc-kr', 'euc-jp'],
];
const TRIAL_BYTES = 256 * 1024;

export interface ListText {
  readonly text: string;
  /** The first line whose code page is a guess. */
  readonly unsureAt?: number;
}

/**
 * Decodes a list. If it is in a code page that neither it nor the user names, the right one is that in which it names
 * the most files that exist. `countFound` says how many of a text's non-ASCII names do.
 */
export async function decodeList(
  bytes: Buffer,
  chosen: string,
  countFound: (text: string) => Promise<number>,
): Promise<ListText> {
  await checkEncoding(chosen);
  const { text, guessedAt } = await decodeText(bytes, chosen || undefined);
  if (chosen || guessedAt === undefined) return { text };

  let best = { codePage: '', found: 0 };
  for (const codePage of CODE_PAGES) {
    const found = await countFound((await decodeText(bytes.subarray(0, TRIAL_BYTES), codePage)).text);
    if (found > best.found) best = { codePage, found };
  }
  return best.found > 0 ? { text: (await decodeText(bytes, best.codePage)).text } : { text, unsureAt: guessedAt };
}
