import { type Chunk, continues } from '../../stream/chunk';
import { MAX_LAG_SECONDS } from '../../stream/clock';
import { type Cut, Cutter, type Period } from './cutter';

/** A stream that is further than this from where it should be has had a gap. */
const GAP_SECONDS = 1;
/** A last segment that is shorter is left out, so that none is ever empty. */
const SHORTEST_SECONDS = 0.1;

export interface Step {
  readonly number: number;
  readonly period: Period;
  /** By variant. */
  readonly cuts: ReadonlyMap<string, Cut & Pick<Chunk, 'encoding'>>;
}

interface Rung {
  cutter?: Cutter;
  last?: Chunk;
  /** Where its encoder's last chunk ended, on the station's clock. */
  heardTo: number;
  /** The others do not wait for it. */
  lapsed: boolean;
}

/** Keeps the variants in step: a segment is given only when all that work have it. */
export class Ladder {
  private readonly rungs = new Map<string, Rung>();
  private period?: Period;

  constructor(
    /** Of the next segment, and of the next period. */
    readonly next: { number: number; period: number },
    public segmentDuration: number,
    private readonly give: (step: Step) => void,
  ) {}

  setVariants(names: readonly string[]): void {
    for (const name of this.rungs.keys()) if (!names.includes(name)) this.rungs.delete(name);
    for (const name of names) if (!this.rungs.has(name)) this.rungs.set(name, { heardTo: -Infinity, lapsed: false });
    if (names.length === 0) this.period = undefined;
  }

  write(name: string, chunk: Chunk): void {
    const rung = this.rungs.get(name);
    if (!rung) return;
    const { at = 0, encoding, samples } = chunk;
    if (rung.cutter && !continues(rung.cutter.encoding, encoding)) this.endPeriod();
    if (Math.abs(at - rung.heardTo) > GAP_SECONDS && this.period) {
      const others = [...this.rungs.values()].filter((other) => other !== rung && other.cutter);
      // A new variant may be a little ahead of the others. If none is near this time, the whole stream has had the gap.
      const reach = rung.cutter ? GAP_SECONDS : MAX_LAG_SECONDS;
      if (others.some(({ heardTo }) => heardTo > at - reach && heardTo < at + 2 * MAX_LAG_SECONDS))
        rung.cutter = undefined;
      else this.endPeriod();
    }
    this.period ??= {
      count: this.next.period,
      firstNumber: this.next.number,
      start: at,
      segmentDuration: this.segmentDuration,
    };
    // What is left from before a gap belongs to no period.
    if (at < this.period.start - GAP_SECONDS) return;
    rung.cutter ??= new Cutter(this.period, chunk);
    [rung.heardTo, rung.last] = [at + samples / encoding.rate, chunk];
    rung.cutter.write(chunk);
    this.advance(false);
  }

  /** When the last has ended, the period has. */
  end(name: string): void {
    const rung = this.rungs.get(name);
    if (rung) rung.heardTo = -Infinity;
    if ([...this.rungs.values()].every(({ heardTo }) => heardTo === -Infinity)) this.endPeriod();
  }

  endPeriod(): void {
    for (const { cutter } of this.rungs.values()) cutter?.end();
    this.advance(true);
    for (const rung of this.rungs.values())
      Object.assign(rung, { cutter: undefined, heardTo: -Infinity, lapsed: false });
    this.period = undefined;
  }

  private advance(isEnding: boolean): void {
    while (this.period) {
      const { number } = this.next;
      const rungs = [...this.rungs];
      for (const [, { cutter }] of rungs) while (cutter?.cuts[0] && cutter.cuts[0].number < number) cutter.cuts.shift();
      const isReady = ({ cutter }: Rung): boolean =>
        cutter?.cuts[0]?.number === number && cutter.cuts[0].duration >= SHORTEST_SECONDS;
      const isAwaited = (rung: Rung): boolean =>
        !isReady(rung) && !rung.lapsed && (rung.cutter ? rung.cutter.firstNumber <= number : !isEnding);
      // One that has stalled holds the others up for one segment, and no longer.
      const isOverdue = rungs.some(([, { cutter }]) => (cutter?.cuts.at(-1)?.number ?? 0) > number);
      const ready = rungs.filter(([, rung]) => isReady(rung));
      if (ready.length === 0 && isOverdue && !isEnding) return this.endPeriod();
      if (ready.length === 0 || (!isOverdue && rungs.some(([, rung]) => isAwaited(rung)))) return;

      for (const [, rung] of rungs) rung.lapsed = !isReady(rung) && (rung.lapsed || isAwaited(rung));
      const cuts = new Map(
        ready.map(([name, { cutter, last }]) => [name, { ...cutter!.cuts.shift()!, encoding: last!.encoding }]),
      );
      Object.assign(this.next, { number: number + 1, period: this.period.count + 1 });
      this.give({ number, period: this.period, cuts });
    }
  }
}
