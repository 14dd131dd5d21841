import { unquoted } from '../locations';
import { tagsFromTitle } from '../tags';
import { keyAndValue, linesOf } from '../text';
import type { Complain, Listed } from './entry';

/** Entries play in the order of their numbers. */
export function* parsePls(text: string, complain: Complain): Generator<Listed> {
  const files = new Map<number, Listed>();
  const titles = new Map<number, string>();
  for (const [content, line] of linesOf(text)) {
    const [key = '', value = ''] = keyAndValue(content) ?? [];
    const [, field, digits] = /^(file|title)\s*(\d+)$/.exec(key) ?? [];
    const number = Number(digits);
    if (field === 'title' && !titles.has(number)) titles.set(number, value);
    if (field !== 'file' || value === '') continue;
    if (files.has(number)) complain(line, `File${number} is there twice, so its place is not clear`);
    else files.set(number, { location: unquoted(value), line });
  }
  for (const [number, file] of [...files].sort(([a], [b]) => a - b)) {
    yield { ...file, tags: tagsFromTitle(titles.get(number) ?? '') };
  }
}
