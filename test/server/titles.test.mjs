import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { decode, makeAudio } from '../support/audio.mjs';
import { Icecast, SOURCE_PASSWORD } from '../support/icecast.mjs';
import { Listener } from '../support/listener.mjs';
import { sharedNodeRed } from '../support/node-red.mjs';
import { scratchFolder } from '../support/scratch.mjs';
import { get, SourceClient } from '../support/source-client.mjs';
import { ADMIN, startServer } from '../support/stream-server.mjs';

const PRIVET_1251 = '%CF%F0%E8%E2%E5%F2';

const splitBefore = (bytes, text) =>
  bytes
    .toString('latin1')
    .split(new RegExp(`(?=${text})`))
    .map((part) => Buffer.from(part, 'latin1'));

describe('titles from other programs', () => {
  const red = sharedNodeRed();
  const setTitle = (port, mount, query) => get(port, `/admin/metadata?mode=updinfo&mount=${mount}&${query}`, ADMIN);
  const hasTitle = (id, title) =>
    red.until(
      () => red.titles(id).includes(title),
      () => `"${title}" from ${id}, among ${red.titles(id)}`,
    );

  it("are read in the request's charset, or else in the node's", async () => {
    const charset = 'windows-1251';
    const port = await startServer(red, { '/a': { charset } }, undefined, {
      live: {
        type: 'radio-live',
        server: 'server',
        charset,
        buffer: 0.2,
        credentials: { password: 'sesame' },
        to: 'wav',
      },
      wav: { type: 'radio-encoder', codec: 'wav' },
    });
    await Promise.all([SourceClient.start(port, '/a'), SourceClient.start(port, '/live')]);
    const listener = await Listener.join(port, '/a');
    for (const [query, title] of [
      [`song=${PRIVET_1251}`, 'Привет'],
      ['charset=windows-1252&song=Don%92t+caf%E9', 'Don’t café'],
    ]) {
      await Promise.all([setTitle(port, '/a', query), setTitle(port, '/live', query)]);
      await Promise.all([listener.sees(title), hasTitle('live', title)]);
    }
  });

  it('come right through Icecast, to a remote input and to a relay', async function () {
    const icecast = await Icecast.start(this);
    await SourceClient.start(icecast.port, '/a', { login: `source:${SOURCE_PASSWORD}` });
    const [url, charset] = [`http://127.0.0.1:${icecast.port}/a`, 'windows-1251'];
    const port = await startServer(red, { '/relay': { relay: url, charset } }, undefined, {
      remote: { type: 'radio-remote', url, charset, buffer: 0.2, to: 'wav' },
      wav: { type: 'radio-encoder', codec: 'wav' },
    });
    const listener = await Listener.join(port, '/relay');
    for (const [query, title] of [
      [`song=${PRIVET_1251}`, 'Привет'],
      [`charset=UTF-8&song=${encodeURIComponent('夜')}`, '夜'],
    ]) {
      await setTitle(icecast.port, '/a', query);
      await Promise.all([listener.sees(title), hasTitle('remote', title)]);
    }
  });

  it('reach the listeners of a Vorbis source, and no sample is lost', async () => {
    const file = readFileSync(makeAudio(join(scratchFolder(), 'a.ogg'), { seconds: 8, tags: { title: 'Own' } }));
    const pages = splitBefore(file, 'OggS\0');
    const port = await startServer(red, { '/a': { burst: 0 } });
    const head = `PUT /a HTTP/1.1\r\nAuthorization: Basic ${btoa('source:sesame')}\r\nContent-Type: audio/ogg\r\n\r\n`;
    const { socket } = await SourceClient.raw(port, head);
    socket.write(Buffer.concat(pages.splice(0, 2)));
    const listener = await Listener.join(port, '/a');
    socket.write(pages.shift());
    await listener.hears(1);
    for (const title of ['First', 'Zwölf']) {
      await setTitle(port, '/a', `artist=Band&title=${encodeURIComponent(title)}`);
      socket.write(Buffer.concat(pages.splice(0, 2)));
      await red.until(() => listener.body.includes(`TITLE=${title}`));
    }
    const late = await Listener.join(port, '/a');
    socket.end(Buffer.concat(pages));
    await red.until(() => listener.closed && late.closed);

    const links = splitBefore(listener.body, 'OggS\0\x02');
    assert.deepEqual(
      links.map((link) => /TITLE=(\p{L}+)/iu.exec(link)[1].slice(0, 3)),
      ['Own', 'Fir', 'Zwö'],
    );
    assert.deepEqual(Float32Array.from(links.flatMap((link) => [...decode(link)])), decode(file));
    assert.ok(late.body.includes('TITLE=Zwölf') && decode(late.body).length > 44100);
  });

  it('need a charset that is known', async () => {
    const charset = 'klingon';
    await startServer(red, { '/a': { charset }, '/b': {} }, undefined, {
      remote: { type: 'radio-remote', url: 'http://127.0.0.1/', charset },
      live: { type: 'radio-live', server: 'server', charset },
    });
    for (const id of ['/a', 'remote', 'live']) await red.fault(id, /"charset" is "klingon", which is not a known one/);
  });
});
