import type { Schema } from '../../../host/lifecycle/schema';
import { CURVE, FADE } from '../../shared/properties';

export const schema = {
  type: 'radio-gain',
  takes: 'audio',
  gives: 'audio',
  properties: {
    volume: { type: 'number', minimum: -120, maximum: 30, default: 0, unit: 'dB' },
    ramp: { type: 'number', minimum: 0.005, maximum: 3600, default: 0.1, unit: 's' },
    replayGain: { type: 'string', enum: ['off', 'track', 'album'], default: 'off' },
    fadeIn: { ...FADE, default: 0 },
    fadeOut: { ...FADE, default: 0 },
    curve: CURVE,
  },
} as const satisfies Schema;
