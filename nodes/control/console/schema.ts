import type { Schema } from '../../../host/lifecycle/schema';
import { EXPOSED, HOST, PORT } from '../../shared/properties';

export const schema = {
  type: 'radio-console',
  takes: 'nothing',
  gives: 'nothing',
  testable: true,
  properties: {
    host: HOST,
    port: { ...PORT, default: 1234 },
    nodes: EXPOSED,
  },
} as const satisfies Schema;
