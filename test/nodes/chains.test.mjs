import assert from 'node:assert/strict';
import { amplitude, assertSamples, between } from '../support/audio.mjs';
import { checkResume, checkWholeTracks } from '../support/chain-properties.mjs';
import { inFiles } from '../support/chains.mjs';
import { RATE, serverAt } from '../support/flow.mjs';
import { sharedNodeRed } from '../support/node-red.mjs';
import { musicFolder, playOnce, render, steadyTracks, Take } from '../support/render.mjs';
import { freePort } from '../support/scratch.mjs';
import { SourceClient } from '../support/source-client.mjs';

const crossfade = (to) => ({ type: 'radio-crossfade', duration: 2, curve: 'lin', to });

/** `parts` are [seconds, value], or [seconds, from, to] for an overlap. */
function assertParts(samples, ...parts) {
  const expected = parts.flatMap(([seconds, from, to = from]) =>
    Array.from({ length: seconds * RATE }, (_, index) => from + ((to - from) * index) / (seconds * RATE)),
  );
  assert.equal(samples.length, expected.length);
  assertSamples(samples, (index) => expected[index]);
}

describe('a track is whole', () => {
  const red = sharedNodeRed();
  const songs = (count) => steadyTracks(...[0.5, 0.25, 0.125].slice(0, count).map((value) => [6, value]));
  const jingle = (to) => playOnce(musicFolder({ 'jingle.wav': { expression: -0.5 } }), { to });

  it('and overlaps the next one of the same turn of a rotate, also through a filter', async () => {
    const { samples } = await render(red, {
      music: playOnce(songs(3), { to: 'fade' }),
      fade: crossfade('filter'),
      filter: { type: 'radio-filter', graph: 'anull', to: 'pick' },
      jingle: jingle('pick'),
      pick: { type: 'radio-rotate', sources: ['filter', 'jingle'], weights: [2, 1], to: 'encoder' },
    });
    assertParts(samples, [4, 0.5], [2, 0.5, 0.25], [4, 0.25], [1, -0.5], [6, 0.125]);
  });

  it('after the presenter leaves with resume: next, with nothing of the old one from the crossfade', async () => {
    const port = await freePort();
    const source = musicFolder({
      'a.wav': { seconds: 30, frequency: 300 },
      'b.wav': { seconds: 30, expression: 0.25 },
    });
    const take = await Take.start(red, {
      server: serverAt(port),
      live: { type: 'radio-live', server: 'server', credentials: { password: 'sesame' }, buffer: 0.5, to: 'pick' },
      music: playOnce(source, { to: 'fade' }),
      fade: { type: 'radio-crossfade', duration: 2, to: 'pick' },
      pick: { type: 'radio-fallback', sources: ['live', 'fade'], fade: 0.2, resume: 'next', to: 'encoder' },
    });
    await red.event('pick', 'track');
    const presenter = await SourceClient.start(port, '/live', { frequency: 700 });
    await red.event('pick', 'switch', 2);
    await take.goesOn(1);
    await presenter.stop();
    assert.equal((await red.event('pick', 'track', 3)).title, 'b');
    await take.goesOn(1);
    const samples = await take.finish();
    const start = samples.findLastIndex((value) => value !== 0.25) + 1;
    assert.ok(samples.length - start > 0.5 * RATE, 'the next song is not heard alone');
    const before = between(samples, start / RATE - 0.3, start / RATE);
    assert.ok(
      amplitude(before, 700) > 0.2 && amplitude(before, 300) < 0.005,
      'it does not follow the presenter at once',
    );
  });

  // test/slow-unit has many more of these chains. Here they have real decoders.
  it('in random chains', () => checkWholeTracks(red, { adapt: inFiles(), runs: 3 }));

  it('after an interruption in random chains', () => checkResume(red, { adapt: inFiles(), runs: 2 }));
});
