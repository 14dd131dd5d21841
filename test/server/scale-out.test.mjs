import assert from 'node:assert/strict';
import { hearsTone } from '../support/hearing.mjs';
import { parsePlaylist } from '../support/hls.mjs';
import { Icecast } from '../support/icecast.mjs';
import { Listener } from '../support/listener.mjs';
import { runNginx } from '../support/nginx.mjs';
import { sharedNodeRed } from '../support/node-red.mjs';
import { album, startSite } from '../support/site.mjs';
import { until } from '../support/wait.mjs';

const TRACKS = ['First', 'Zweite Grüße'].map((title) => ({ title, seconds: 60, frequency: 700 }));

describe('one station behind other servers', () => {
  const red = sharedNodeRed();
  const joinMany = (count, port, mount) => Promise.all(Array.from({ length: count }, () => Listener.join(port, mount)));

  it('reaches listeners through two Icecast relays and a caching nginx, with counts and titles right', async function () {
    const { port, flow, nowPlaying } = await startSite(red, album(TRACKS), {
      server: { trustedProxies: ['127.0.0.1'], credentials: { relayPassword: 'relay' } },
      encoder: { bitrate: 192, onDemand: true, to: ['mount', 'site', 'hls'] },
      hls: { type: 'radio-hls', server: 'server', segmentDuration: 2 },
    });
    const master = { server: '127.0.0.1', 'server-port': port, 'update-interval': 1, password: 'relay' };
    const extra = Object.entries(master)
      .map(([key, value]) => `<master-${key}>${value}</master-${key}>`)
      .join('');
    const relays = [await Icecast.start(this, { extra }), await Icecast.start(this, { extra })];
    const cache = await runNginx(this, 'docs/hls.md', '127.0.0.1:8000', `127.0.0.1:${port}`);
    const listeners = (await Promise.all(relays.map((relay, at) => joinMany(2 + at, relay.port, '/radio.mp3')))).flat();
    await Promise.all([hearsTone(listeners[0], 700), ...listeners.map((each) => each.sees('The Band - First'))]);

    /** Four players each fetch the playlist and its newest segment. */
    async function pollHls() {
      const answers = [];
      for (const player of ['a', 'b', 'c', 'd']) {
        const ask = (name) => fetch(`http://127.0.0.1:${cache}/hls/${name}`, { headers: { 'User-Agent': player } });
        const playlist = await ask('encoder.m3u8');
        if (!playlist.ok) return [];
        const { name } = parsePlaylist(await playlist.text()).at(-1);
        const segment = await ask(name);
        answers.push({ name, cache: segment.headers.get('x-cache'), data: Buffer.from(await segment.arrayBuffer()) });
      }
      return answers;
    }
    await red.send('music', { action: 'skip' });
    await Promise.all(listeners.map((each) => each.sees('The Band - Zweite Grüße')));
    const all = [];
    await until(async () => all.push(...(await pollHls())) && all.at(-1).data.includes('Zweite Grüße'));
    const misses = all.filter(({ cache }) => cache !== 'HIT').map(({ name }) => name);
    assert.deepEqual(misses, [...new Set(all.map(({ name }) => name))]);

    // A relay is one listener to its master, and counts its own.
    const { station } = await nowPlaying(({ station }) => station.hls_listeners === 4);
    assert.equal(station.mounts[0].listeners.total, 2);
    for (const [at, relay] of relays.entries())
      await until(async () => (await relay.stats('/radio.mp3')).listeners === String(2 + at));

    // Servers that the station sends to are counted in its own total.
    await red.deploy({
      ...flow,
      site: { ...flow.site, listenUrl: `http://127.0.0.1:${relays[0].port}/live` },
      encoder: { ...flow.encoder, to: ['site', 'one', 'two'] },
      hls: { ...flow.hls, d: true },
      one: relays[0].node(),
      two: relays[1].node(),
    });
    const pushed = (await Promise.all(relays.map((relay, at) => joinMany(3 + at, relay.port, '/live')))).flat();
    await nowPlaying(({ listeners }) => listeners.total === 7);
    await Promise.all(pushed.map((each) => each.sees('The Band - Zweite Grüße')));
    assert.deepEqual(red.errors, []);
  });
});
