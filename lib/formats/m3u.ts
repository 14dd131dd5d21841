export const MAX_ENTRIES = 500_000;

/** The locations in an M3U playlist, as they are written there. */
export function parseM3u(text: string): string[] {
  const locations: string[] = [];
  // DOS tools end a file with Ctrl-Z.
  for (const [line] of text.replaceAll('\u001a', '').matchAll(/[^\r\n\0]+/g)) {
    // trim() also takes the byte-order marks that joined files leave at the start of a line.
    const trimmed = line.trim();
    if (trimmed === '' || trimmed.startsWith('#')) continue;
    if (locations.length === MAX_ENTRIES) throw new Error('it has more than 500,000 entries');
    locations.push(trimmed.replace(/^"(.+)"$/, '$1'));
  }
  return locations;
}
