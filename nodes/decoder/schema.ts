import type { Schema } from '../kit/schema';

const RAW = ['s16le', 's16be', 's24le', 's32le', 'f32le', 'u8', 'mulaw', 'alaw'] as const;

export const schema = {
  type: 'radio-decoder',
  takes: 'nothing',
  gives: 'audio',
  icon: 'radio-decoder.svg',
  properties: {
    format: { type: 'string', enum: ['file', 'stream', ...RAW], default: 'file' },
    rate: { type: 'integer', minimum: 1000, maximum: 384000, default: 44100, unit: 'Hz', when: { format: RAW } },
    channels: { type: 'integer', minimum: 1, maximum: 8, default: 2, when: { format: RAW } },
    timeout: {
      type: 'number',
      minimum: 0.1,
      maximum: 3600,
      default: 2,
      unit: 's',
      when: { format: ['stream', ...RAW] },
    },
  },
} as const satisfies Schema;
