import type { Schema } from '../../../host/lifecycle/schema';
import { CURVE, FADE } from '../../shared/properties';

export const schema = {
  type: 'radio-crossfade',
  takes: 'audio',
  gives: 'audio',
  readsAhead: true,
  properties: {
    duration: { ...FADE, default: 3 },
    curve: CURVE,
    smart: { type: 'boolean', default: false },
    noOverlap: { type: 'string', pattern: '^[^=,]+=[^=,]*(,[^=,]+=[^=,]*)*$', default: 'type=jingles' },
  },
} as const satisfies Schema;
