import { Recorder } from '../../lib/outputs/recorder';
import { defineNode } from '../kit/definition';
import { schema } from './schema';

export const record = defineNode({
  schema,
  settings: (config, { path }) => ({ path: path(config.path) }),
  create: (settings, { reporter }) => new Recorder(settings, reporter),
});
