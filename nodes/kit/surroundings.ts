import { homedir } from 'node:os';
import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { Clock } from '../../lib/stream/clock';
import type { Surroundings } from './definition';
import type { KeptNode } from './kept-node';

export function surroundings(
  userFolder: string | undefined,
  defaultClock: Clock,
  find: (id: string) => KeptNode | undefined,
): Surroundings {
  const configNode: Surroundings['configNode'] = (id, engineClass) => {
    const node = find(id);
    if (!node || node.removed) throw new Error('A config node that it uses is missing or disabled. Choose another.');
    if (node.engine instanceof engineClass) return node.engine;
    throw new Error(`Its ${node.definition.schema.type} cannot be used. ${node.reporter.problem ?? 'Choose another.'}`);
  };
  return {
    configNode,
    clock: (id) => (id ? configNode(id, Clock) : defaultClock),
    path(typed) {
      // Windows puts quotes round a path that is copied from its file manager.
      const path = typed.replace(/^"(.+)"$/, '$1');
      if (/^file:/i.test(path)) return fileURLToPath(path);
      return resolve(
        userFolder ?? '.',
        path.replace(/^~(?=$|[/\\])/, () => homedir()),
      );
    },
  };
}
