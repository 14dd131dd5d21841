import { homedir } from 'node:os';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { Clock } from '../../lib/stream/clock';
import { causeOf } from '../../lib/stream/reporter';
import type { Surroundings } from './definition';
import type { KeptNode } from './kept-node';
import type { NodeRed, RedNode } from './node-red';

export function surroundings(
  { settings: { userDir }, util }: NodeRed,
  shell: RedNode,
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
    nodeId: shell.id,
    configNode,
    dataFolder: (name) => userDir && join(userDir, 'airchain', name),
    expression(text) {
      const prepared = util.prepareJSONataExpression(text, shell);
      return (input) =>
        new Promise((fulfil, reject) => {
          util.evaluateJSONataExpression(prepared, input, (error, result) =>
            error ? reject(new Error(causeOf(error))) : fulfil(result),
          );
        });
    },
    clock: (id) => (id ? configNode(id, Clock) : defaultClock),
    path(typed) {
      // Windows puts quotes round a path that is copied from its file manager.
      const path = typed.replace(/^"(.+)"$/, '$1');
      if (/^file:/i.test(path)) return fileURLToPath(path);
      return resolve(
        userDir ?? '.',
        path.replace(/^~(?=$|[/\\])/, () => homedir()),
      );
    },
  };
}
