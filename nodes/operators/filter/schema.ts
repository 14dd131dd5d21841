import type { Schema } from '../../../host/lifecycle/schema';
import { TEXT } from '../../shared/properties';

export const schema = {
  type: 'radio-filter',
  takes: 'audio',
  gives: 'audio',
  properties: {
    preset: {
      type: 'string',
      enum: ['none', 'compressor', 'limiter', 'loudness', 'broadcast', 'voice'],
      default: 'none',
    },
    graph: TEXT,
    command: TEXT,
  },
} as const satisfies Schema;
