import type { Schema } from '../../../host/lifecycle/schema';
import { EXPOSED, FILE, SECRET, TEXT } from '../../shared/properties';

const TOPIC = { type: 'string', pattern: '^[^+#$\\x00-\\x1f][^+#\\x00-\\x1f]*$' } as const;
const PEM = { ...FILE, section: 'tls' } as const;

export const schema = {
  type: 'radio-mqtt',
  takes: 'nothing',
  gives: 'nothing',
  testable: true,
  properties: {
    url: { type: 'string', pattern: '^(mqtts?|wss?)://[^/\\s@]+(/\\S*)?$', default: 'mqtt://localhost:1883' },
    user: TEXT,
    password: SECRET,
    prefix: { ...TOPIC, default: 'airchain' },
    nodes: EXPOSED,
    discovery: { type: 'boolean', default: true },
    deviceName: { type: 'string', default: 'Airchain', when: { discovery: [true] } },
    ca: PEM,
    certificate: PEM,
    key: PEM,
    discoveryPrefix: { ...TOPIC, default: 'homeassistant', section: 'more' },
  },
} as const satisfies Schema;
