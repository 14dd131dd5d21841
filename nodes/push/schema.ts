import { RECONNECTION } from '../kit/properties';
import type { Schema } from '../kit/schema';

export const schema = {
  type: 'radio-push',
  takes: 'encoded',
  gives: 'nothing',
  icon: 'radio-push.svg',
  testable: true,
  properties: {
    url: { type: 'string', pattern: '^(rtmps?|srt|udp)://[^/\\s]', secret: true },
    ...RECONNECTION,
  },
} as const satisfies Schema;
