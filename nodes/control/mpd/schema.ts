import type { Schema } from '../../../host/lifecycle/schema';
import { HOST, NODE, PORT, SECRET } from '../../shared/properties';

export const schema = {
  type: 'radio-mpd',
  takes: 'nothing',
  gives: 'nothing',
  testable: true,
  properties: {
    output: { ...NODE, node: 'audio' },
    queue: { ...NODE, node: 'radio-queue' },
    gain: { ...NODE, node: 'radio-gain' },
    library: { ...NODE, node: 'radio-library' },
    host: HOST,
    port: { ...PORT, default: 6600 },
    password: SECRET,
  },
} as const satisfies Schema;
