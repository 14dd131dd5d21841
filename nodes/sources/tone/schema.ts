import type { Schema } from '../../../host/lifecycle/schema';
import { TEXT } from '../../shared/properties';

export const schema = {
  type: 'radio-tone',
  takes: 'nothing',
  gives: 'audio',
  properties: {
    shape: { type: 'string', enum: ['sine', 'silence', 'noise'], default: 'sine' },
    frequency: { type: 'number', minimum: 1, maximum: 96000, default: 440, unit: 'Hz', when: { shape: ['sine'] } },
    level: { type: 'number', minimum: -120, maximum: 0, default: -18, unit: 'dB', when: { shape: ['sine', 'noise'] } },
    duration: { type: 'number', minimum: 0, default: 0, unit: 's' },
    title: TEXT,
    autostart: { type: 'boolean', default: true },
  },
} as const satisfies Schema;
