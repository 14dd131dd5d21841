import type { Schema } from '../../../host/lifecycle/schema';
import { RAW_CHANNELS, RAW_FORMATS, RAW_RATE } from '../../shared/properties';

export const schema = {
  type: 'radio-decoder',
  takes: 'nothing',
  gives: 'audio',
  properties: {
    format: { type: 'string', enum: ['file', 'stream', ...RAW_FORMATS], default: 'file' },
    rate: { ...RAW_RATE, when: { format: RAW_FORMATS } },
    channels: { ...RAW_CHANNELS, when: { format: RAW_FORMATS } },
    timeout: {
      type: 'number',
      minimum: 0.1,
      maximum: 3600,
      default: 2,
      unit: 's',
      when: { format: ['stream', ...RAW_FORMATS] },
    },
  },
} as const satisfies Schema;
