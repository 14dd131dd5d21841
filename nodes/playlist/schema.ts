import type { Schema } from '../kit/schema';

export const schema = {
  type: 'radio-playlist',
  takes: 'nothing',
  gives: 'audio',
  icon: 'radio-playlist.svg',
  properties: {
    source: { type: 'string' },
    order: { type: 'string', enum: ['sequential', 'shuffle', 'random'], default: 'sequential' },
    loop: { type: 'boolean', default: true },
  },
} as const satisfies Schema;
