import { serverAt } from './flow.mjs';
import { freePort } from './scratch.mjs';
import { isListening } from './servers.mjs';
import { until } from './wait.mjs';

export const ADMIN = 'admin:admin';

/** `mounts` has each node's settings by its path, which is also its id. Source clients log in with "sesame". */
export function serverFlow(port, mounts, server) {
  const node = ([mount, { credentials, ...rest }]) => [
    mount,
    { type: 'radio-mount', server: 'server', mount, credentials: { password: 'sesame', ...credentials }, ...rest },
  ];
  const credentials = { adminPassword: 'admin', relayPassword: 'relay' };
  return {
    server: serverAt(port, { credentials, ...server }),
    ...Object.fromEntries(Object.entries(mounts).map(node)),
  };
}

/** Gives the port. */
export async function startServer(red, mounts, server, otherNodes) {
  const port = await freePort();
  await red.deploy({ ...serverFlow(port, mounts, server), ...otherNodes });
  await until(() => isListening(port), 'the server to listen');
  return port;
}
