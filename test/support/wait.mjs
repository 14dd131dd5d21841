import { setTimeout as sleep } from 'node:timers/promises';

const MAX_PAUSE_MS = 100;

/** Gives the first truthy result of `check`. */
export async function until(check, what = String(check), limitMs = 30_000) {
  const deadline = performance.now() + limitMs;
  for (let pause = 10; ; pause = Math.min(MAX_PAUSE_MS, 1.25 * pause)) {
    const result = await check();
    if (result) return result;
    if (performance.now() > deadline)
      throw new Error(`Waited in vain for ${typeof what === 'function' ? what() : what}`);
    await sleep(pause);
  }
}
