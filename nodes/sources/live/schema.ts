import type { Schema } from '../../../host/lifecycle/schema';
import { BUFFER, COPY, MOUNT, SOURCE_LOGIN } from '../../shared/properties';

export const schema = {
  type: 'radio-live',
  takes: 'nothing',
  gives: 'audio',
  properties: {
    server: { type: 'string', configNode: 'radio-server' },
    mount: { ...MOUNT, default: '/live' },
    buffer: BUFFER,
    ...SOURCE_LOGIN,
    password: { ...SOURCE_LOGIN.password, section: undefined },
    ...COPY,
  },
} as const satisfies Schema;
