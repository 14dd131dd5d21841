import assert from 'node:assert/strict';
import { decode } from './audio.mjs';
import { NodeRed } from './node-red.mjs';
import { OnAir } from './on-air.mjs';
import { stillRunning } from './processes.mjs';
import { until } from './wait.mjs';

/**
 * Stops Node-RED with SIGTERM, starts it again, and kills it. Each time, `begin(red)` waits until the flow is on air.
 * Neither may leave a process behind.
 */
export async function assertStopsCleanly(flow, begin) {
  let red = await NodeRed.start();
  const air = await OnAir.start(red, flow);
  for (const name of ['SIGTERM', 'SIGKILL']) {
    await begin(red);
    await red.status('encoder', 'green');
    const { children, userDir } = red;
    await red.stop(name);
    assert.deepEqual(red.errors, []);
    if (name === 'SIGTERM') assert.deepEqual([red.child.exitCode, stillRunning(children)], [0, []]);
    await until(() => stillRunning(children).length === 0, 'the children to end');
    if (name === 'SIGTERM') red = await NodeRed.start({ userDir });
  }
  assert.ok(decode(air.take.path).length > 0);
}
