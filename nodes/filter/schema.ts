import { TEXT } from '../kit/properties';
import type { Schema } from '../kit/schema';

export const schema = {
  type: 'radio-filter',
  takes: 'audio',
  gives: 'audio',
  icon: 'radio-filter.svg',
  properties: {
    preset: { type: 'string', enum: ['none', 'compressor', 'limiter', 'loudness'], default: 'none' },
    graph: TEXT,
  },
} as const satisfies Schema;
