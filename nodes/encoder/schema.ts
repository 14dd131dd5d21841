import type { Schema } from '../kit/schema';

const MP3_ONLY = { codec: ['mp3'] } as const;

export const schema = {
  type: 'radio-encoder',
  takes: 'audio',
  gives: 'encoded',
  icon: 'radio-encoder.svg',
  properties: {
    codec: { type: 'string', enum: ['mp3', 'wav'], default: 'mp3' },
    bitrate: { type: 'integer', minimum: 8, maximum: 320, default: 128, unit: 'kbit/s', when: MP3_ONLY },
    effort: { type: 'integer', minimum: 0, maximum: 9, default: 3, when: MP3_ONLY },
    whenIdle: { type: 'string', enum: ['silence', 'stop'], default: 'silence' },
    station: { type: 'string', configNode: 'radio-station', default: '' },
  },
} as const satisfies Schema;
