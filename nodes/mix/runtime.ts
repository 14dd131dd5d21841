import { Mix } from '../../lib/operators/mix';
import { defineNode } from '../kit/definition';
import { schema } from './schema';

export const definition = defineNode({
  schema,
  settings: (config) => config,
  create: (settings, { inputs }) => new Mix(inputs, settings),
});
