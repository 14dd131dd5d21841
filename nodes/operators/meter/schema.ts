import type { Schema } from '../../../host/lifecycle/schema';

export const schema = {
  type: 'radio-meter',
  takes: 'audio',
  gives: 'audio',
  observes: true,
  properties: {
    interval: { type: 'number', minimum: 0.1, maximum: 3600, default: 1, unit: 's' },
  },
} as const satisfies Schema;
