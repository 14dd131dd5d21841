import { DOORS, HTTP_URL, LISTENER_DOOR, MAX_LISTENERS, MOUNT, SECRET, TEXT } from '../kit/properties';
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
    maxListeners: { ...MAX_LISTENERS, section: 'listeners' },
    maxDuration: { type: 'number', minimum: 0, default: 0, unit: 's', section: 'listeners' },
    burst: { type: 'number', minimum: 0, maximum: 30, default: 4, unit: 's', section: 'listeners' },
    intro: { ...TEXT, section: 'listeners' },
    hidden: { type: 'boolean', default: false, section: 'listeners' },
    ...LISTENER_DOOR,
    oneLoginPerUser: {
      type: 'boolean',
      default: false,
      when: { listenerAuth: ['htpasswd', 'url', 'flow'] },
      section: 'listeners',
    },
    fallback: { ...TEXT, section: 'fallback' },
    fallbackOverride: { type: 'boolean', default: true, section: 'fallback' },
    fallbackWhenFull: { type: 'boolean', default: false, section: 'fallback' },
    relay: { ...HTTP_URL, section: 'relay' },
    onDemand: { type: 'boolean', default: false, section: 'relay' },
    relayPassword: { ...SECRET, section: 'relay' },
    relayInterval: { type: 'number', minimum: 0.1, maximum: 86400, default: 120, unit: 's', section: 'relay' },
    ...DOORS,
    mountAdd: { ...HTTP_URL, section: 'hooks' },
    mountRemove: { ...HTTP_URL, section: 'hooks' },
  },
} as const satisfies Schema;
