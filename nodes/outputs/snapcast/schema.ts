import type { Schema } from '../../../host/lifecycle/schema';
import { BUFFER, HOST, PORT, RAW_RATE, STATION } from '../../shared/properties';

export const schema = {
  type: 'radio-snapcast',
  takes: 'audio',
  gives: 'nothing',
  properties: {
    host: HOST,
    port: { ...PORT, default: 4953 },
    rate: { ...RAW_RATE, default: 48000, section: 'more' },
    buffer: { ...BUFFER, minimum: 0.2, maximum: 10, default: 1, section: 'more' },
    station: STATION,
  },
} as const satisfies Schema;
