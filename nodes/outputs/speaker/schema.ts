import type { Schema } from '../../../host/lifecycle/schema';
import { BUFFER, STATION, TEXT } from '../../shared/properties';

export const schema = {
  type: 'radio-speaker',
  takes: 'audio',
  gives: 'nothing',
  testable: true,
  properties: {
    driver: { type: 'string', enum: ['alsa', 'pulse', 'pipewire', 'oss', 'sndio', 'audiotoolbox'], default: 'alsa' },
    device: { ...TEXT, widget: 'device' },
    buffer: { ...BUFFER, default: 1 },
    station: STATION,
  },
} as const satisfies Schema;
