import { MOUNT, PORT, TEXT } from '../kit/properties';
import type { Schema } from '../kit/schema';

export const schema = {
  type: 'radio-icecast',
  takes: 'encoded',
  gives: 'nothing',
  icon: 'radio-icecast.svg',
  properties: {
    host: { type: 'string', pattern: '^[^/\\s]+$', default: 'localhost' },
    port: PORT,
    mount: MOUNT,
    user: { type: 'string', default: 'source' },
    password: { type: 'string', secret: true },
    protocol: { type: 'string', enum: ['put', 'source'], default: 'put' },
    tls: { type: 'boolean', default: false },
    ca: { ...TEXT, when: { tls: [true] } },
    streamName: TEXT,
    genre: TEXT,
    description: TEXT,
    url: TEXT,
    public: { type: 'boolean', default: false },
    reconnectDelay: { type: 'number', minimum: 0.1, maximum: 3600, default: 1, unit: 's' },
    reconnectAttempts: { type: 'integer', minimum: 0, default: 0 },
  },
} as const satisfies Schema;
