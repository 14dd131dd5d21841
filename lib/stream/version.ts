import { readFileSync } from 'node:fs';
import { join } from 'node:path';

/** Of the package. This file is built into dist/lib/stream. */
export const { version: VERSION } = JSON.parse(
  readFileSync(join(__dirname, '..', '..', '..', 'package.json'), 'utf8'),
) as { version: string };
