import type { Schema } from '../../../host/lifecycle/schema';
import { TEXT } from '../../shared/properties';

export const schema = {
  type: 'radio-speech',
  takes: 'nothing',
  gives: 'audio',
  properties: { voice: TEXT, command: TEXT },
} as const satisfies Schema;
