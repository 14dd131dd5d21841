import type { Request } from '../request';
import type { Verdict } from './gate';

const MAX_FAILURES = 10;
const WINDOW_MS = 30_000;
const MAX_ADDRESSES = 10_000;

/** Counts wrong passwords by door and address, so that guessing at one door locks no other. */
export class Throttle {
  private readonly doors = new WeakMap<object, Map<string, { count: number; since: number }>>();

  async attempt(
    door: object,
    { ip, credentials }: Pick<Request, 'ip' | 'credentials'>,
    check: () => Promise<Verdict>,
  ): Promise<Verdict> {
    // Clients ask without a login first, to learn that they need one.
    if (!credentials) return check();
    const failures = this.doors.get(door) ?? new Map<string, { count: number; since: number }>();
    this.doors.set(door, failures);
    const recent = (): { count: number; since: number } => {
      const known = failures.get(ip);
      return known && performance.now() - known.since < WINDOW_MS ? known : { count: 0, since: performance.now() };
    };
    if (recent().count >= MAX_FAILURES) return { allow: false, unchecked: 'throttled' };

    const verdict = await check();
    if (verdict.allow || verdict.unchecked) return verdict;
    const { count, since } = recent();
    failures.set(ip, { count: count + 1, since });
    if (failures.size > MAX_ADDRESSES) failures.delete(failures.keys().next().value!);
    return verdict;
  }
}
