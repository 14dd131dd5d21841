import { randomInt } from 'node:crypto';

export type Order = 'sequential' | 'shuffle' | 'random';

/** Enough to find a track again, and the order that follows it. */
export interface Place {
  readonly seed: number;
  readonly index: number;
  readonly path: string;
}

/** One pass through a list. */
export class Pass {
  private readonly paths: string[];
  private index = 0;
  private lastPick = -1;
  private nextPick = -1;

  constructor(
    paths: readonly string[],
    private readonly order: Order,
    readonly seed: number,
    private lastPath?: string,
  ) {
    this.paths = order === 'shuffle' ? shuffled(paths, seed) : [...paths];
  }

  /** A pass with a new seed, which does not begin with the track that has just played if it can help it. */
  static after(lastPath: string | undefined, paths: readonly string[], order: Order): Pass {
    for (let tries = 1; ; tries++) {
      const pass = new Pass(paths, order, randomInt(2 ** 31), lastPath);
      const repeats = order === 'shuffle' && paths.length > 1 && pass.paths[0] === lastPath;
      if (!repeats || tries === 30) return pass;
    }
  }

  next(): Place | undefined {
    if (this.index >= this.paths.length) return undefined;
    const path = this.paths[this.order === 'random' ? this.pick() : this.index]!;
    this.lastPath = path;
    return { seed: this.seed, index: this.index++, path };
  }

  /** The track from `next` cannot be played, so a random order does not try it again. */
  reject(): void {
    if (this.order !== 'random' || this.lastPick < 0) return;
    this.paths[this.lastPick] = this.paths.at(-1)!;
    this.paths.pop();
    this.lastPick = -1;
    this.index--;
  }

  /** Goes on at that track, or after it. If it has left the list, goes on at its old index. */
  seek(place: Place, where: 'at' | 'after'): void {
    const found = this.paths[place.index] === place.path ? place.index : this.paths.indexOf(place.path);
    if (this.order === 'random') {
      this.index = place.index + (where === 'after' ? 1 : 0);
      this.lastPath = place.path;
      this.nextPick = where === 'at' ? found : -1;
    } else {
      this.index = found < 0 ? place.index : found + (where === 'after' ? 1 : 0);
    }
  }

  private pick(): number {
    const { length } = this.paths;
    let pick = this.nextPick >= 0 ? this.nextPick : randomInt(length);
    if (this.nextPick < 0 && length > 1 && this.paths[pick] === this.lastPath) {
      pick = (pick + 1 + randomInt(length - 1)) % length;
    }
    this.nextPick = -1;
    this.lastPick = pick;
    return pick;
  }
}

/** Sorts by a hash of seed and path, so the seed alone gives the order again, even after files come and go. */
function shuffled(paths: readonly string[], seed: number): string[] {
  const seen = new Map<string, number>();
  const keyed = paths.map((path) => {
    const repeat = seen.get(path) ?? 0;
    seen.set(path, repeat + 1);
    return { path, key: hash(path, seed + repeat) };
  });
  return keyed.sort((a, b) => a.key - b.key).map(({ path }) => path);
}

function hash(text: string, seed: number): number {
  let value = seed;
  for (let index = 0; index <= text.length; index++) {
    value = Math.imul(value ^ (text.charCodeAt(index) || 0), 0x9e3779b1);
    value ^= value >>> 15;
  }
  return value;
}
