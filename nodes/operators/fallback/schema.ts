import type { Schema } from '../../../host/lifecycle/schema';
import { FADE, RESUME, SOURCES } from '../../shared/properties';

export const schema = {
  type: 'radio-fallback',
  takes: 'several',
  gives: 'audio',
  properties: {
    sources: SOURCES,
    interrupt: { type: 'boolean', default: true },
    fade: FADE,
    resume: RESUME,
  },
} as const satisfies Schema;
