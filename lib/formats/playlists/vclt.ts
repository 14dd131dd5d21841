import { unquoted } from '../locations';
import { keyAndValue, linesOf } from '../text';
import type { Listed } from './entry';

/** Records of KEY=value between "==" lines. As in IceS, only the first FILENAME of each counts. */
export function* parseVclt(text: string): Generator<Listed> {
  let recordHasFile = false;
  for (const [content, line] of linesOf(text)) {
    if (content === '==') recordHasFile = false;
    const [key, value] = keyAndValue(content) ?? [];
    if (key !== 'filename' || !value || recordHasFile) continue;
    recordHasFile = true;
    yield { location: unquoted(value), line };
  }
}
