import type { DoorRule } from '../../lib/server/auth/doors';
import type { Surroundings } from './definition';
import type { DOORS } from './properties';
import type { ConfigOf, Schema } from './schema';

type DoorConfig = ConfigOf<Omit<Schema, 'properties'> & { properties: typeof DOORS }>;

/** Throws if the method lacks what it needs. `names` are those of the properties, for the message. */
export function doorRule(rule: DoorRule, names: { file: string; url: string }, { path }: Surroundings): DoorRule {
  const missing =
    rule.method === 'htpasswd' && !rule.file ? names.file : rule.method === 'url' && !rule.url ? names.url : '';
  if (missing) throw new Error(`"${missing}" is not set. Open the node and fill it in.`);
  return { ...rule, file: rule.file && path(rule.file) };
}

export function sourceRule(config: DoorConfig, surroundings: Surroundings): DoorRule {
  const { sourceAuth: method, user, password, sourceFile: file, streamAuth: url } = config;
  return doorRule({ method, user, password, file, url }, { file: 'sourceFile', url: 'streamAuth' }, surroundings);
}
