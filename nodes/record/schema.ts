import type { Schema } from '../kit/schema';

export const schema = {
  type: 'radio-record',
  takes: 'encoded',
  gives: 'nothing',
  icon: 'radio-record.svg',
  properties: {
    path: { type: 'string' },
  },
} as const satisfies Schema;
