import assert from 'node:assert/strict';
import { readFileSync, copyFileSync } from 'node:fs';
import { join } from 'node:path';
import { inProject } from '../../scripts/paths.mjs';
import { Listener } from '../support/listener.mjs';
import { cellsOf } from '../support/csv.mjs';
import { sharedNodeRed } from '../support/node-red.mjs';
import { musicFolder, playOnce, render } from '../support/render.mjs';
import { scratchFolder } from '../support/scratch.mjs';
import { get } from '../support/source-client.mjs';
import { ADMIN, serverFlow, startServer } from '../support/stream-server.mjs';

const ALWAYS = { from: '2020-01-01', to: '2100-01-01' };

describe('radio-log', () => {
  const red = sharedNodeRed();

  it("logs what the fast clock plays, once it is moved off a library's file, which it leaves alone", async () => {
    const [fixture, database] = [inProject('test/fixtures/library-1.sqlite'), join(scratchFolder(), 'library.sqlite')];
    copyFileSync(fixture, database);
    const music = musicFolder({
      'a.flac': { seconds: 3, tags: { title: 'One' } },
      'b.flac': { seconds: 1, tags: { title: 'Ident', jingle_mode: 'true' } },
      'c.flac': { seconds: 2, tags: { title: 'Two' } },
    });
    await render(red, { music: playOnce(music), encoder: { to: 'log' }, log: { type: 'radio-log', database } });
    await red.fault('log', /Cannot write the log: .*library.sqlite cannot be opened.*another kind of node/);
    assert.deepEqual(readFileSync(database), readFileSync(fixture));
    await red.deploy({ log: { type: 'radio-log' } });
    await red.send('log', { action: 'report', payload: ALWAYS });
    const { csv } = await red.event('log', 'report');
    assert.deepEqual(cellsOf(csv, 'title', 'duration', 'source'), ['One,3,music', 'Ident,1,music', 'Two,2,music']);
  });

  it('keeps two channels apart in one file and one process, through deploys, and reports only to the admin', async () => {
    const channel = (id) => ({
      [`tone${id}`]: { type: 'radio-tone', title: id, to: `wav${id}` },
      [`wav${id}`]: { type: 'radio-encoder', codec: 'wav', to: [`/${id}`, id] },
      [id]: { type: 'radio-log' },
    });
    const [mounts, flow] = [
      { '/a': {}, '/b': {} },
      { ...channel('a'), ...channel('b') },
    ];
    const port = await startServer(red, mounts, {}, flow);
    for (const id of ['a', 'b']) await red.status(id, 'green', /logging/);
    const listeners = [await Listener.join(port, '/a'), await Listener.join(port, '/a')];
    for (const type of ['full', 'nodes']) await red.deploy({ ...serverFlow(port, mounts), ...flow }, type);
    await listeners[0].hears(100_000);
    assert.equal(red.children.length, 1);

    const report = (query, login = ADMIN) =>
      get(port, `/admin/report?${new URLSearchParams({ ...ALWAYS, ...query })}`, login);
    const plays = async (log) => cellsOf((await report({ log })).text, 'title', 'performances');
    await red.until(async () => String(await plays('a')) === 'a,2');
    assert.deepEqual(await plays('b'), ['b,0']);
    assert.equal(cellsOf((await report({ log: 'a', format: 'hours' })).text, 'stream', 'peak').at(-1), '/a,2');
    const refused = [
      await report({ log: 'a', mount: '/a' }, 'source:sesame'),
      await get(port, '/admin/logs.json'),
      await report({ log: 'tonea' }),
      await report({ log: 'a', to: 'soon' }),
    ];
    assert.deepEqual(
      refused.map(({ status }) => status),
      [401, 401, 404, 400],
    );
    assert.deepEqual([red.errors, red.received('a')], [[], []]);
  });
});
