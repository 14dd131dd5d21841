import type { Schema } from '../../../host/lifecycle/schema';
import { EXPOSED, PORT } from '../../shared/properties';

export const schema = {
  type: 'radio-console',
  takes: 'nothing',
  gives: 'nothing',
  testable: true,
  properties: {
    host: { type: 'string', pattern: '^[^/\\s]+$', default: '127.0.0.1' },
    port: { ...PORT, default: 1234 },
    nodes: EXPOSED,
  },
} as const satisfies Schema;
