import assert from 'node:assert/strict';
import { createServer } from 'node:net';
import { amplitude, assertSamples, longestSilence } from '../support/audio.mjs';
import { sharedNodeRed } from '../support/node-red.mjs';
import { listenOnLoopback } from '../support/scratch.mjs';
import { ROOM_RATE, Snapcast } from '../support/snapcast.mjs';

const flowFor = (port, rest) => ({
  tone: { type: 'radio-tone', frequency: 1000, level: -6, to: 'rooms' },
  rooms: { type: 'radio-snapcast', port, ...rest },
});

describe('radio-snapcast', () => {
  const red = sharedNodeRed();

  it('plays in a room at the right pitch, through deploys, and again after the server was away', async function () {
    const snapcast = await Snapcast.start(this);
    const hears = (hertz) =>
      red.until(() => amplitude(snapcast.newest, hertz, ROOM_RATE) > 0.48, `${hertz} Hz in the room`);
    const flow = flowFor(snapcast.port, { buffer: 3 });
    await red.deploy(flow);
    await red.status('rooms', 'green', /on air at 127\.0\.0\.1:\d+/);
    await hears(1000);
    const from = snapcast.played;
    for (const type of ['full', 'flows', 'nodes'])
      await red.deploy({ ...flow, rooms: { ...flow.rooms, name: type } }, type);
    const deployed = snapcast.played;
    await red.until(() => snapcast.played > deployed + 4.5 * ROOM_RATE);
    // On a busy machine the client inserts a little silence of its own to stay in step. The next test counts every sample.
    assert.ok(longestSilence(snapcast.samples(from), ROOM_RATE) < 1);
    assert.equal((await (await fetch(`${red.url}/airchain/nodes/rooms`)).json()).underruns, 0);
    assert.deepEqual([red.events('rooms', 'connected').length, red.errors], [1, []]);

    await snapcast.kill();
    await red.fault('rooms', /Cannot send to Snapcast at .*snapserver\.conf needs a line/);
    await red.deploy({ ...flow, tone: { ...flow.tone, frequency: 1500 } }, 'nodes');
    await snapcast.run();
    await hears(1500);
    assert.equal(red.events('rooms', 'connected').length, 2);
  });

  it("sends a mono station as stereo at the source's rate, and loses no sample to a deploy", async () => {
    const parts = [];
    const port = await listenOnLoopback(
      createServer((socket) => socket.on('error', () => {}).on('data', (bytes) => parts.push(bytes))),
    );
    const flow = {
      ...flowFor(port, { rate: 32000, buffer: 0.5, station: 'station' }),
      station: { type: 'radio-station', rate: 16000, channels: 1 },
    };
    for (const seconds of [1, 1.5, 2.5]) {
      await red.deploy(flow);
      await red.until(() => Buffer.concat(parts).length > 4 * 32000 * seconds);
    }
    const bytes = Buffer.concat(parts);
    const [left, right] = [0, 2].map((channel) =>
      Float32Array.from({ length: bytes.length >> 2 }, (_, at) => bytes.readInt16LE(4 * at + channel) / 32768).subarray(
        20_000,
      ),
    );
    assert.deepEqual(left, right);
    assert.ok(amplitude(left, 1000, 32000) > 0.49);
    assertSamples(left, (index) => left[index % 32], 2e-4);
  });
});
