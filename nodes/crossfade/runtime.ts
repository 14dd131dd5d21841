import { Crossfade } from '../../lib/operators/crossfade';
import { defineNode } from '../kit/definition';
import { schema } from './schema';

export const crossfade = defineNode({
  schema,
  settings: (config) => config,
  create: (settings, { input }) => new Crossfade(input, settings),
});
