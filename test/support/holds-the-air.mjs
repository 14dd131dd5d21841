import assert from 'node:assert/strict';
import { assertSamples, decode } from './audio.mjs';
import { RATE } from './flow.mjs';
import { borrowNodeRed } from './node-red.mjs';
import { OnAir } from './on-air.mjs';
import { signal } from './processes.mjs';
import { Take } from './render.mjs';

/** Counts pass 2^32 within the first seconds of every flow. */
export const HIGH_COUNTS = { AIRCHAIN_FIRST_COUNT: String(2 ** 32 - 30) };

/** Checks that `samples` are what the flow gives when nothing disturbs it. */
export async function assertUndisturbed(flow, samples, begin, options) {
  const red = await borrowNodeRed(options);
  const take = new Take(red, { realtime: false });
  await take.deploy(flow);
  await begin?.(red, flow);
  const ended = () => red.events('record', 'closed').length > 0;
  await red.until(() => ended() || take.seconds > samples.length / RATE, 'the undisturbed flow to be rendered');
  await red.removeNodes();
  const reference = decode(take.path, ['-t', String(samples.length / RATE + 1)]);
  assertSamples(samples, (index) => reference[index] ?? 0, 0);
}

/**
 * The test that every node has to pass, for any flow whose audio is wired to `encoder`.
 *
 * `makeFlow(context)` gives the flow. Its audio must be the same on every run, because it is compared with a
 * rendering on the fast clock. For a flow that cannot promise this, `verify(samples, seconds)` judges the audio instead,
 * where `seconds` is when the deploys were over and the children were killed.
 * `begin(red, flow)` is called once the flow is on air, to send it commands or to connect to it.
 * `options` are for Node-RED, such as `MACHINE_FFMPEG`.
 */
export function holdsTheAir(title, makeFlow, { verify, begin, recovery = 0.5, options } = {}) {
  it(`${title} is not disturbed by deploys, killed children or a blocked event loop, and frees all it had`, async function () {
    const flow = await makeFlow(this);
    const red = await borrowNodeRed({ env: { ...options?.env, ...HIGH_COUNTS } });
    // From before the first flow that this process played, so that no leftover raises it.
    const before = (red.emptyUsage ??= await red.ask('usage'));
    const air = await OnAir.start(red, flow);
    await begin?.(red, flow);
    for (let count = 0; count < 12; count++) await air.deploy();
    assert.deepEqual(red.errors, []);
    const undisturbed = air.take.seconds;

    for (const child of red.children) signal(child, 'SIGKILL');
    await air.take.goesOn(0.5);
    await red.ask('block', { ms: 700 });
    await air.deploy();
    await air.take.goesOn(recovery);
    await red.until(() => [...red.statuses.values()].every((status) => status?.fill !== 'red'), 'no node to be red');

    const samples = await air.finish();
    await assertFreed(red, before);
    await (verify ? verify(samples, undisturbed) : assertUndisturbed(flow, samples, begin, options));
  });
}

/** Waits until Node-RED has no more processes, descriptors and timers than it had before. */
export async function assertFreed(red, before) {
  let now;
  const freed = async () => {
    now = await red.ask('handles');
    // The first child process makes Node open one descriptor, which it keeps.
    return red.children.length === 0 && now.descriptors <= before.descriptors + 1 && now.timers <= before.timers;
  };
  await red.until(freed, () => `${JSON.stringify(now)} to be back at ${JSON.stringify(before)}`);
}
