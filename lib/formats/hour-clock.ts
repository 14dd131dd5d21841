export const HOUR_MS = 3_600_000;

export interface ClockItem {
  /** A place in the list of sources, from 1. */
  readonly input: number;
  /** 0 fills the time until the next timed item. */
  readonly tracks: number;
  /** MM:SS past the hour, or empty. */
  readonly at: string;
  readonly start: 'soft' | 'hard';
}

/** The part of an hour from one timed item, or from the top of the hour, to the next. */
export interface Segment<Item extends ClockItem = ClockItem> {
  /** Milliseconds past the hour. */
  readonly at: number;
  readonly timed?: Item;
  /** What plays after the timed item, and repeats until the segment ends. */
  readonly repeated: readonly Item[];
}

/** In the order of the hour. There is always at least one. */
export function segmentsOf<Item extends ClockItem>(items: readonly Item[]): Segment<Item>[] {
  const top: { at: number; timed?: Item; repeated: Item[] } = { at: 0, repeated: [] };
  const segments = [top];
  for (const item of items) {
    const [minutes = 0, seconds = 0] = item.at.split(':').map(Number);
    if (item.at) segments.push({ at: (60 * minutes + seconds) * 1000, timed: item, repeated: [] });
    if (!item.at || item.tracks === 0) segments.at(-1)!.repeated.push(item);
  }
  // Without a segment of their own, the items before the first timed one follow the last.
  const isTopTaken = segments.some(({ at, timed }) => timed && at === 0);
  if (isTopTaken || (items.length > 0 && top.repeated.length === 0))
    segments.at(-1)!.repeated.push(...segments.shift()!.repeated);
  segments.sort((a, b) => a.at - b.at);

  // A timed item with nothing after it borrows the items before it, so that it leaves no dead air.
  let earlier = segments.findLast(({ repeated }) => repeated.length > 0)?.repeated ?? [];
  return segments.map((segment) => {
    if (segment.repeated.length > 0) earlier = segment.repeated;
    return { ...segment, repeated: earlier };
  });
}
