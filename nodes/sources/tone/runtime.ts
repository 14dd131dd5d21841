import { defineNode } from '../../../host/lifecycle/definition';
import { Tone } from '../../../lib/sources/tone';
import { schema } from './schema';

export const definition = defineNode({
  schema,
  create: (settings) => new Tone(settings),
  commands: {
    start: (engine) => engine.start(),
    stop: (engine) => engine.stop(),
  },
});
