import { BUFFER, STATION, TEXT } from '../kit/properties';
import type { Schema } from '../kit/schema';

export const schema = {
  type: 'radio-speaker',
  takes: 'audio',
  gives: 'nothing',
  icon: 'radio-speaker.svg',
  testable: true,
  properties: {
    driver: { type: 'string', enum: ['alsa', 'pulse', 'pipewire', 'oss', 'sndio', 'audiotoolbox'], default: 'alsa' },
    device: { ...TEXT, widget: 'device' },
    buffer: { ...BUFFER, default: 1 },
    station: STATION,
  },
} as const satisfies Schema;
