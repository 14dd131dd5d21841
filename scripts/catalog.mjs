// The nodes' schemas and strings, as the editor and the reference need them. The schemas come from dist/.
import { readdirSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { parse } from 'node:path';
import { inProject } from './paths.mjs';

export function schemas() {
  return createRequire(import.meta.url)(inProject('dist/nodes/schemas.js')).schemas;
}

/** The files of one language and kind, by node type. */
function localeFiles(language, extension) {
  const files = readdirSync(inProject('locales', language)).filter((file) => file.endsWith(extension));
  return files.map((file) => {
    const { name } = parse(file);
    return [name === 'common' ? name : `radio-${name}`, readFileSync(inProject('locales', language, file), 'utf8')];
  });
}

export function strings(language) {
  const all = Object.fromEntries(localeFiles(language, '.json').map(([type, text]) => [type, JSON.parse(text)]));
  // Properties that several nodes share have their strings once, in common.json.
  for (const { type, properties } of schemas()) {
    for (const name of Object.keys(properties)) all[type].properties[name] ??= all.common.properties[name];
  }
  return all;
}

export function help(language) {
  // A translation says on each page how it was made.
  const { helpFooter } = strings(language).common;
  const pages = localeFiles(language, '.md').map(([type, text]) => [
    type,
    helpFooter ? `${text}\n_${helpFooter}_\n` : text,
  ]);
  return Object.fromEntries(pages);
}
