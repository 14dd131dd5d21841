import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

type Catalog = Record<string, { status?: Record<string, string> } | undefined>;

/** Gives the text of a node's status, in Node-RED's language where there are strings for it. */
export function statusStrings(language: string = 'en-US'): (type: string, state: string) => string {
  const catalogs = [...new Set([language, language.split('-')[0]!, 'en-US'])]
    .map((name) => join(__dirname, '..', 'locales', name, 'radio.json'))
    .filter((path) => existsSync(path))
    .map((path) => JSON.parse(readFileSync(path, 'utf8')) as Catalog);
  return (type, state) =>
    catalogs.map((catalog) => catalog[type]?.status?.[state] ?? catalog.common?.status?.[state]).find(Boolean) ?? state;
}
