import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import type { Definition } from './definition';
import type { Schema } from './schema';

const NODES = join(__dirname, '..', '..', 'nodes');
const GROUPS = ['sources', 'operators', 'outputs', 'control', 'config'];
const copyingOnes = new Map<Schema, Definition>();

function loadFile(name: string, file: 'schema' | 'runtime'): unknown {
  const folder = GROUPS.map((group) => `${group}/${name}`).find((path) => existsSync(join(NODES, path)));
  return createRequire(__filename)(`${NODES}/${folder}/${file}`);
}

export const loadSchema = (name: string): Schema => (loadFile(name, 'schema') as { schema: Schema }).schema;

/**
 * A node's code is loaded when a flow first uses it. With `copy`, a source gives encoded audio, so it has another
 * definition.
 */
export function definitionOf(schema: Schema, copy: boolean = false): Definition {
  const { definition } = loadFile(schema.type.replace('radio-', ''), 'runtime') as { definition: Definition };
  if (!copy || !schema.properties.copy) return definition;
  if (!copyingOnes.has(schema))
    copyingOnes.set(schema, definition.copying ?? { ...definition, schema: { ...schema, gives: 'encoded' } });
  return copyingOnes.get(schema)!;
}
