import { MAX_LISTENERS, MOUNT, TEXT } from '../kit/properties';
import type { Schema } from '../kit/schema';

export const schema = {
  type: 'radio-mount',
  takes: 'encoded',
  gives: 'nothing',
  icon: 'radio-mount.svg',
  labelledBy: 'mount',
  properties: {
    server: { type: 'string', configNode: 'radio-server' },
    mount: MOUNT,
    streamName: TEXT,
    genre: TEXT,
    description: TEXT,
    burst: { type: 'number', minimum: 0, maximum: 30, default: 4, unit: 's' },
    maxListeners: MAX_LISTENERS,
  },
} as const satisfies Schema;
