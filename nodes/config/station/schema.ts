import type { Schema } from '../../../host/lifecycle/schema';
import { FILE, TEXT } from '../../shared/properties';

export const schema = {
  type: 'radio-station',
  takes: 'nothing',
  gives: 'nothing',
  config: true,
  properties: {
    rate: { type: 'integer', minimum: 8000, maximum: 192000, default: 44100, unit: 'Hz' },
    channels: { type: 'integer', enum: [1, 2], default: 2 },
    realtime: { type: 'boolean', default: true },
    startTime: { ...TEXT, when: { realtime: [false] } },
    ffmpeg: FILE,
  },
} as const satisfies Schema;
