const collator = new Intl.Collator('en', { numeric: true });

/** Orders names as a file manager does: "track 2" comes before "Track 10". */
export function naturalOrder(a: string, b: string): number {
  return collator.compare(a, b) || (a < b ? -1 : Number(a > b));
}
