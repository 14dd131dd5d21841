import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { schemas } from '../../scripts/catalog.mjs';
import { assertSamples, sine } from '../support/audio.mjs';
import { holdsTheAir } from '../support/holds-the-air.mjs';
import { musicFolder } from '../support/render.mjs';

/** The test itself adds these to every flow, and the test of a hundred deploys adds Icecast. */
const ADDED = ['station', 'server', 'encoder', 'mount', 'record', 'icecast'].map((name) => `radio-${name}`);

const tracks = () =>
  musicFolder({
    'a.flac': { seconds: 1.3, frequency: 311.3 },
    'b.mp3': { seconds: 1.1, frequency: 441.37, rate: 48000 },
    'c.flac': { seconds: 40, frequency: 523.7 },
  });

const FLOWS = {
  'a crossfaded playlist behind a fallback': () => ({
    signature: { type: 'radio-tone', duration: 0.77, to: 'pick' },
    music: { type: 'radio-playlist', source: tracks(), to: 'fade' },
    fade: { type: 'radio-crossfade', duration: 0.5, to: 'pick' },
    pick: { type: 'radio-fallback', to: 'encoder' },
  }),
  'a rotation that is levelled, filtered, scheduled, mixed, watched and tagged': () => ({
    music: { type: 'radio-playlist', source: tracks(), to: 'turns' },
    jingles: {
      type: 'radio-playlist',
      source: musicFolder({ 'j.flac': { seconds: 0.4, frequency: 901 } }),
      to: 'turns',
    },
    turns: { type: 'radio-rotate', to: 'gain' },
    gain: { type: 'radio-gain', volume: -3, fadeIn: 0.3, fadeOut: 0.2, to: 'filter' },
    // It has no memory, so that a new ffmpeg gives the very samples that the killed one would have.
    filter: { type: 'radio-filter', graph: 'volume=0.5', to: 'schedule' },
    schedule: { type: 'radio-switch', slots: [{ input: 1 }], to: 'mix' },
    voice: { type: 'radio-tone', duration: 1.3, frequency: 1201, to: 'mix' },
    mix: { type: 'radio-mix', duck: 10, duckFor: 2, to: 'quiet' },
    quiet: { type: 'radio-silence', mode: 'strip', to: 'tags' },
    tags: { type: 'radio-metadata', rules: [{ key: 'genre', value: 'Test' }], to: 'meter' },
    meter: { type: 'radio-meter', to: 'encoder' },
  }),
  'a queue that a command fills': () => ({
    queue: { type: 'radio-queue', command: `echo ${tracks()}/a.flac`, to: 'encoder' },
  }),
};

describe('every node holds the air:', () => {
  for (const [title, makeFlow] of Object.entries(FLOWS)) holdsTheAir(title, makeFlow);

  const speech = () => ({ speech: { type: 'radio-decoder', to: 'encoder' } });
  holdsTheAir('a decoder of whole files', speech, {
    begin: (red) => red.send('speech', { payload: readFileSync(`${tracks()}/c.flac`) }),
    verify: (samples) => assertSamples(samples.subarray(samples.findIndex(Boolean) - 1), sine(523.7, 0.5)),
  });

  it('no node type is left out', () => {
    const used = [...Object.values(FLOWS), speech].join();
    const leftOut = schemas().filter(({ type }) => !ADDED.includes(type) && !used.includes(`'${type}'`));
    assert.deepEqual(
      leftOut.map(({ type }) => type),
      [],
    );
  });
});
