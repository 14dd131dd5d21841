import { MAX_LISTENERS, PORT, TEXT } from '../kit/properties';
import type { Schema } from '../kit/schema';

export const schema = {
  type: 'radio-server',
  takes: 'nothing',
  gives: 'nothing',
  labelledBy: 'port',
  properties: {
    host: TEXT,
    port: PORT,
    maxListeners: MAX_LISTENERS,
  },
} as const satisfies Schema;
