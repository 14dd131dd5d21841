import type { Property } from './schema';

/** Properties that several nodes share. */
export const TEXT = { type: 'string', default: '' } as const satisfies Property;

export const SOURCES = {
  type: 'array',
  items: { type: 'string' },
  default: [],
  widget: 'sources',
} as const satisfies Property;

export const CURVE = {
  type: 'string',
  enum: ['sin', 'lin', 'log', 'exp', 'power'],
  default: 'sin',
} as const satisfies Property;

export const FADE = { type: 'number', minimum: 0, maximum: 30, default: 1, unit: 's' } as const satisfies Property;

export const DOWNLOADS = {
  timeout: { type: 'number', minimum: 0.1, maximum: 3600, default: 60, unit: 's' },
  maxSize: { type: 'number', minimum: 0.01, default: 500, unit: 'MB' },
} as const satisfies Record<string, Property>;

export const PORT = { type: 'integer', minimum: 1, maximum: 65535, default: 8000 } as const satisfies Property;

export const MOUNT = { type: 'string', pattern: '^/?[^/?#][^?#]*$', default: '/radio.mp3' } as const satisfies Property;

export const MAX_LISTENERS = { type: 'integer', minimum: 0, default: 0 } as const satisfies Property;
