import { Speaker } from '../../lib/outputs/speaker';
import { defineNode } from '../kit/definition';
import { schema } from './schema';

export const speaker = defineNode({
  schema,
  settings: (config, { clock }) => ({ ...config, clock: clock(config.station) }),
  create: (settings, { input, reporter }) => new Speaker(input, settings, reporter),
});
