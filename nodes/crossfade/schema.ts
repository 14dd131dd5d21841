import type { Schema } from '../kit/schema';

export const schema = {
  type: 'radio-crossfade',
  takes: 'audio',
  gives: 'audio',
  icon: 'radio-crossfade.svg',
  properties: {
    duration: { type: 'number', minimum: 0, maximum: 30, default: 3, unit: 's' },
    curve: { type: 'string', enum: ['sin', 'lin', 'log', 'exp', 'power'], default: 'sin' },
  },
} as const satisfies Schema;
