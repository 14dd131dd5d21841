import type { Schema } from '../../../host/lifecycle/schema';
import { SOURCES } from '../../shared/properties';

export const schema = {
  type: 'radio-rotate',
  takes: 'several',
  gives: 'audio',
  properties: {
    sources: SOURCES,
    weights: { type: 'array', items: { type: 'number', minimum: 0, default: 1 }, default: [], widget: 'perInput' },
    gaps: {
      type: 'array',
      items: { type: 'number', minimum: 0, default: 0, unit: 's' },
      default: [],
      widget: 'perInput',
    },
    mode: { type: 'string', enum: ['rotate', 'random', 'sequence'], default: 'rotate' },
  },
} as const satisfies Schema;
