import type { Schema } from '../../../host/lifecycle/schema';
import { FILE, MOUNT, PORT, RECONNECTION, TEXT } from '../../shared/properties';

export const schema = {
  type: 'radio-icecast',
  takes: 'encoded',
  gives: 'nothing',
  testable: true,
  properties: {
    host: { type: 'string', pattern: '^[^/\\s]+$', default: 'localhost' },
    port: PORT,
    mount: MOUNT,
    user: { type: 'string', default: 'source' },
    password: { type: 'string', secret: true },
    protocol: { type: 'string', enum: ['put', 'source', 'shoutcast', 'xaudiocast'], default: 'put' },
    streamId: { type: 'integer', minimum: 1, optional: true, when: { protocol: ['shoutcast'] } },
    tls: { type: 'boolean', default: false },
    ca: { ...FILE, when: { tls: [true] } },
    streamName: { ...TEXT, section: 'about' },
    genre: { ...TEXT, section: 'about' },
    description: { ...TEXT, section: 'about' },
    url: { ...TEXT, section: 'about' },
    public: { type: 'boolean', default: false, section: 'about' },
    titleTemplate: { ...TEXT, section: 'more' },
    charset: { type: 'string', pattern: '^[\\w-]+$', default: 'UTF-8', section: 'more' },
    ...RECONNECTION,
  },
} as const satisfies Schema;
