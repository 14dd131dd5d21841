import { Clock } from '../../lib/stream/clock';
import { defineNode } from '../kit/definition';
import { schema } from './schema';

export const station = defineNode({
  schema,
  // A bare name is looked for on PATH.
  settings: (config, { path }) => ({
    ...config,
    ffmpeg: /[/\\]/.test(config.ffmpeg) ? path(config.ffmpeg) : config.ffmpeg,
  }),
  create: (settings) => new Clock(settings),
});
