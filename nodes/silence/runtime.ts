import { Silence } from '../../lib/operators/silence';
import { defineNode } from '../kit/definition';
import { schema } from './schema';

export const definition = defineNode({
  schema,
  settings: (config) => config,
  create: (settings, { input, reporter }) => new Silence(input, settings, reporter),
});
