import type { Schema } from '../../../host/lifecycle/schema';
import { FADE, RESUME, SOURCES, TEXT } from '../../shared/properties';

const TIME = { type: 'string', pattern: '^(([01]?\\d|2[0-3]):[0-5]\\d(:[0-5]\\d)?|24:00)$', default: '00:00' } as const;
const DATE = { type: 'string', pattern: '^((\\d{4}-)?(0[1-9]|1[0-2])-(0[1-9]|[12]\\d|3[01]))?$', default: '' } as const;
const DAY = { type: 'string', enum: ['mon', 'tue', 'wed', 'thu', 'fri', 'sat', 'sun'] } as const;

export const schema = {
  type: 'radio-switch',
  takes: 'several',
  gives: 'audio',
  properties: {
    sources: SOURCES,
    slots: {
      type: 'array',
      default: [],
      widget: 'slots',
      items: {
        type: 'object',
        properties: {
          input: { type: 'integer', minimum: 1, default: 1, widget: 'input' },
          from: TIME,
          to: TIME,
          days: { type: 'array', items: DAY, default: [], widget: 'choices' },
          firstDate: DATE,
          lastDate: DATE,
        },
      },
    },
    timeZone: TEXT,
    interrupt: { type: 'boolean', default: true },
    fade: FADE,
    resume: RESUME,
  },
} as const satisfies Schema;
