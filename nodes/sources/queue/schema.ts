import type { Schema } from '../../../host/lifecycle/schema';
import { DOWNLOADS, FOLDERS, TEXT } from '../../shared/properties';

export const schema = {
  type: 'radio-queue',
  takes: 'nothing',
  gives: 'audio',
  properties: {
    folders: FOLDERS,
    trust: { type: 'string', enum: ['full', 'public'], default: 'full' },
    schemes: {
      type: 'array',
      items: { type: 'string', enum: ['http', 'https', 'ftp'] },
      default: ['http', 'https', 'ftp'],
      widget: 'choices',
    },
    minimum: { type: 'integer', minimum: 0, maximum: 100, default: 1 },
    command: TEXT,
    ...DOWNLOADS,
  },
} as const satisfies Schema;
