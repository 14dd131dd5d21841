import type { Keeper } from './keeper';
import type { NodeRed } from './node-red';

interface FlowsEvent {
  readonly config: unknown;
  readonly diff?: object;
}

interface RuntimeEvent {
  readonly id: string;
  readonly payload?: { readonly error?: string };
}

/** Tells the keeper of deploys and of the shutdown. */
export function followDeploys({ events }: NodeRed, keeper: Keeper): void {
  let running: unknown;

  events.on('flows:stopping', ({ config, diff }: FlowsEvent) => {
    // Node-RED does not say which it is. A deploy has a real diff, and "Restart flows" has loaded the flows anew.
    const isDeploy = (diff !== undefined && 'globalConfigChanged' in diff) || config !== running;
    if (isDeploy) keeper.pause();
    else keeper.shutDown();
  });

  events.on('flows:started', ({ config }: FlowsEvent) => {
    running = config;
    void keeper.resume();
  });

  // A deploy with an unknown node starts nothing. What it did not stop plays on, and the rest is closed.
  events.on('runtime-event', ({ id, payload }: RuntimeEvent) => {
    if (id === 'runtime-state' && payload?.error?.startsWith('missing-')) void keeper.resume();
  });
}
