import assert from 'node:assert/strict';
import { schemas } from '../../scripts/catalog.mjs';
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
};

describe('every node holds the air:', () => {
  for (const [title, makeFlow] of Object.entries(FLOWS)) holdsTheAir(title, makeFlow);

  it('no node type is left out', () => {
    const used = Object.values(FLOWS).join();
    const leftOut = schemas().filter(({ type }) => !ADDED.includes(type) && !used.includes(`'${type}'`));
    assert.deepEqual(
      leftOut.map(({ type }) => type),
      [],
    );
  });
});
