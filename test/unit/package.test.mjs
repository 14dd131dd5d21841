import assert from 'node:assert/strict';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { help, schemas, strings } from '../../scripts/catalog.mjs';
import { inProject } from '../../scripts/paths.mjs';
import { built } from '../support/fakes.mjs';

describe('the package', () => {
  const [words, pages] = [strings('en-US'), help('en-US')];

  for (const { schema, commands = {} } of built('nodes/definitions').definitions) {
    it(`has the icon, strings and help of ${schema.type}`, () => {
      const { label, properties } = words[schema.type];
      assert.ok(label && (!schema.icon || existsSync(inProject('icons', schema.icon))));
      assert.deepEqual(Object.keys(properties).sort(), Object.keys(schema.properties).sort());
      for (const [name, property] of Object.entries(schema.properties)) {
        assert.ok(properties[name].label && properties[name].hint, name);
        assert.deepEqual(
          Object.keys(properties[name].options ?? {}).sort(),
          (property.enum ?? property.items?.enum ?? []).map(String).sort(),
        );
      }
      assert.match(pages[schema.type], /^.+\n(.+\n)?\n### /);
      for (const name of Object.keys(commands))
        assert.match(pages[schema.type], new RegExp(`^: .*\\b${name}\\b.*\\(command\\)`, 'm'));
    });
  }

  it('has examples that are valid, and have a Comment node', () => {
    const { readConfig } = built('nodes/kit/config');
    for (const file of readdirSync(inProject('examples'))) {
      const flow = JSON.parse(readFileSync(inProject('examples', file)));
      assert.ok(flow.some(({ type }) => type === 'comment'));
      for (const node of flow.filter(({ type }) => type.startsWith('radio-'))) {
        readConfig(
          schemas().find(({ type }) => type === node.type),
          node,
        );
      }
    }
  });
});
