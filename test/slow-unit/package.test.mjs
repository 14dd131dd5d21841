import assert from 'node:assert/strict';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { help, schemas, strings } from '../../scripts/catalog.mjs';
import { inProject } from '../../scripts/paths.mjs';
import { built } from '../support/built.mjs';

describe('the package', () => {
  const [words, pages] = [strings('en-US'), help('en-US')];

  for (const schema of schemas()) {
    it(`has the icon, strings and help of ${schema.type}`, () => {
      const { commands = {} } = built('host/lifecycle/load').definitionOf(schema);
      const { label, properties } = words[schema.type];
      assert.ok(label && (schema.config || existsSync(inProject('icons', `${schema.type}.svg`))));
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

  it('has German strings with the same keys and blanks as the English ones', () => {
    const shapeOf = (value) =>
      typeof value === 'string'
        ? (value.match(/__\w+?__/g) ?? []).sort()
        : Object.fromEntries(Object.entries(value).map(([key, inner]) => [key, shapeOf(inner)]));
    assert.deepEqual(shapeOf(strings('de')), shapeOf(words));
    for (const [type, { properties }] of Object.entries(strings('de'))) {
      for (const [name, { hint }] of Object.entries(properties))
        assert.notEqual(hint, words[type].properties[name].hint);
    }
  });

  it('has German help with the same commands, events and code, which says that a model translated it', () => {
    const outline = (page) => ({
      headings: page.match(/^### /gm).length,
      entries: [...page.matchAll(/^: (.+?) \((?:command|event|Befehl|Ereignis)\)/gm)].map(([, names]) => names),
      code: [...new Set(page.match(/`[^`]+`/g))].sort(),
    });
    const german = help('de');
    assert.deepEqual(Object.keys(german), Object.keys(pages));
    for (const [type, page] of Object.entries(german)) {
      assert.deepEqual(outline(page), outline(pages[type]), type);
      assert.match(page, /model-translated/);
    }
  });

  it('has examples that each have a Comment node and no password, and together use every node', () => {
    const flows = readdirSync(inProject('examples')).map((file) =>
      JSON.parse(readFileSync(inProject('examples', file))),
    );
    for (const flow of flows)
      assert.ok(flow.some(({ type }) => type === 'comment') && flow.every((node) => !node.credentials));
    const used = new Set(flows.flat().map(({ type }) => type));
    assert.deepEqual(
      schemas().filter(({ type }) => !used.has(type)),
      [],
    );
  });
});
