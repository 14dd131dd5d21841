import type { Schema } from '../../../host/lifecycle/schema';

export const schema = {
  type: 'radio-silence',
  takes: 'audio',
  gives: 'audio',
  observes: true,
  properties: {
    mode: { type: 'string', enum: ['detect', 'strip', 'skip'], default: 'detect' },
    threshold: { type: 'number', minimum: -119, maximum: 0, default: -50, unit: 'dB' },
    duration: { type: 'number', minimum: 0.1, default: 10, unit: 's' },
  },
} as const satisfies Schema;
