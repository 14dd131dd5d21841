// Random chains of operators for the fast clock, and a check that every track comes out of them whole.
import assert from 'node:assert/strict';
import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { floatsOf, makeAudio } from './audio.mjs';
import { functionNode } from './flow.mjs';
import { scratchFolder } from './scratch.mjs';

export const CHAIN_RATE = 8000;
const LENGTHS = [3, 6, 0.3, 4.5, 1, 2, 5.01, 0.05, 3.3, 2.6, 1.5, 4, 0.7, 2.2, 3.7, 5.5];

/** Each track is a rising tone of its own, so that no stretch of it is like any other. */
export const TRACKS = LENGTHS.map((seconds, number) => {
  const [title, hertz] = [`t${number}`, 101 + 37 * number];
  const sample = (index) => 0.4 * Math.cos((2 * Math.PI * (hertz + (9 * index) / CHAIN_RATE) * index) / CHAIN_RATE);
  const expression = `0.4*cos(2*PI*(${hertz}+9*t)*t)`;
  return { title, tags: { title }, seconds, sample, expression, length: Math.round(seconds * CHAIN_RATE) };
});

/** Gives a playlist its tracks as files. */
export function inFiles() {
  const folder = scratchFolder();
  const pathOf = ({ title, seconds, expression }) => {
    const path = join(folder, `${title}.wav`);
    return existsSync(path) ? path : makeAudio(path, { seconds, expression, rate: CHAIN_RATE, channels: 1 });
  };
  return ({ tracks, ...node }) => {
    if (!tracks) return node;
    const source = join(scratchFolder(), 'list.m3u');
    writeFileSync(source, tracks.map(pathOf).join('\n'));
    return { ...node, source };
  };
}

/** For `FakeNodeRed`, whose Function nodes take a function. */
export const inMemory = (node) => (node.func ? { ...node, func: (msg) => msg } : node);

const crossfades = fc.constantFrom(0.2, 1, 2).map((duration) => ({ type: 'radio-crossfade', duration, curve: 'lin' }));

/** Nodes with one input that leave the samples of a track as they are. */
export const operators = fc.oneof(
  { weight: 5, arbitrary: crossfades },
  // The second graph gives nothing until it has taken in a second.
  {
    weight: 2,
    arbitrary: fc.constantFrom('anull', 'asetnsamples=n=8000:p=0').map((graph) => ({ type: 'radio-filter', graph })),
  },
  {
    weight: 3,
    arbitrary: fc.constantFrom(
      ...['gain', 'meter', 'metadata', 'silence', 'mix', 'fallback'].map((name) => ({ type: `radio-${name}` })),
      functionNode('return msg;'),
    ),
  },
);

/** A slot that begins some seconds after `START`. */
export const START = '2030-01-01T12:00:00Z';
export const clockAt = (second) => `12:00:${String(second).padStart(2, '0')}`;
const timed = fc.integer({ min: 1, max: 9 }).map((second) => ({
  type: 'radio-switch',
  slots: [{ from: clockAt(second) }],
  timeZone: 'UTC',
  interrupt: false,
}));

export const after = (input, nodes) => nodes.reduce((last, node) => ({ ...node, inputs: [last] }), input);
const processed = (input) => fc.tuple(input, fc.array(operators, { maxLength: 3 })).map((parts) => after(...parts));
const playlist = processed(fc.integer({ min: 1, max: 4 }).map((count) => ({ type: 'radio-playlist', count })));

function selectors(input) {
  const weights = fc.array(fc.integer({ min: 1, max: 3 }), { minLength: 2, maxLength: 2 });
  const choices = fc.oneof(
    {
      weight: 2,
      arbitrary: fc
        .tuple(weights, input, input)
        .map(([weights, ...inputs]) => ({ type: 'radio-rotate', weights, inputs })),
    },
    fc.tuple(timed, input, input).map(([node, ...inputs]) => ({ ...node, inputs })),
    // The better input of a fallback has no audio until its time has come.
    fc.tuple(timed, input, input).map(([gate, first, second]) => ({
      type: 'radio-fallback',
      interrupt: false,
      inputs: [after(first, [gate]), second],
    })),
  );
  return processed(choices);
}

/** Gives each node of a tree an id, and each playlist tracks that no other has. */
export function numbered(root, firstTrack) {
  let [nodes, tracks] = [0, firstTrack];
  const visit = ({ inputs = [], count, ...node }) => ({
    ...node,
    id: `n${nodes++}`,
    inputs: inputs.map(visit),
    ...(count && { tracks: Array.from({ length: count }, () => TRACKS[tracks++ % TRACKS.length]) }),
  });
  return visit({ type: 'radio-meter', inputs: [root] });
}

export const firstTracks = fc.nat(LENGTHS.length - 1);
export const chains = fc
  .tuple(selectors(fc.oneof(playlist, playlist, selectors(playlist))), firstTracks)
  .map((parts) => numbered(...parts));

export const nodesOf = (node) => [node, ...node.inputs.flatMap(nodesOf)];
export const leavesOf = (node) => nodesOf(node).filter(({ tracks }) => tracks);

/** `adapt` may change each node. */
export function flowOf({ id, inputs, ...node }, adapt, to = ['encoder', 'frames']) {
  // A Function node has no place of its own in a list of sources.
  const placed = (input) => (input.type === 'function' ? placed(input.inputs[0]) : input.id);
  const own = node.tracks ? { loop: false } : { sources: inputs.map(placed) };
  return Object.assign({ [id]: adapt({ ...node, ...own, to }) }, ...inputs.map((input) => flowOf(input, adapt, id)));
}

/** Plays a flow until each of `tracks` has begun and the audio has run out. Gives the samples, and where each title begins. */
export async function hear(red, flow, tracks, ffmpeg) {
  await red.clear();
  await red.deploy({
    ...flow,
    station: { type: 'radio-station', realtime: false, rate: CHAIN_RATE, channels: 1, startTime: START, ffmpeg },
    encoder: { type: 'radio-encoder', codec: 'wav', station: 'station', whenIdle: 'stop' },
    frames: { type: 'probe' },
  });
  const isOver = () =>
    tracks.every(({ title }) => red.titles('n0').includes(title)) && red.received('n0').at(-1).topic === 'idle';
  await red.until(isOver, () => `all tracks, not only ${red.titles('n0')}`, 10_000);
  assert.deepEqual(red.errors, []);
  const frames = red.received('frames').filter(({ payload }) => payload.length > 0);
  const starts = frames.filter(({ audio }) => audio.trackStart);
  return {
    samples: floatsOf(Buffer.concat(frames.map(({ payload }) => payload))),
    starts: starts.map(({ audio, metadata }) => ({ at: audio.position, title: metadata.title })),
  };
}

/** The samples must be each track from its start to its end, with at most a linear fade from one into the next. */
export function assertWhole({ samples, starts }) {
  const played = starts.map(({ at, title }) => ({ at, ...TRACKS.find((track) => track.title === title) }));
  const expected = new Float32Array(samples.length);
  let overlapIn = 0;
  for (const [number, { at, title, length, sample }] of played.entries()) {
    const next = played[number + 1] ?? { at: samples.length, length: 0 };
    const overlapOut = at + length - next.at;
    assert.ok(overlapOut >= 0 && overlapOut <= Math.min(length, next.length) / 2, `${title} is off by ${overlapOut}`);
    for (let index = 0; index < length; index++) {
      expected[at + index] +=
        sample(index) * Math.min(1, index < overlapIn ? index / overlapIn : (length - index) / overlapOut);
    }
    overlapIn = overlapOut;
  }
  const wrong = samples.findIndex((value, index) => !(Math.abs(value - expected[index]) < 1e-3));
  assert.equal(wrong, -1, `sample ${wrong} is wrong, in ${JSON.stringify(starts)}`);
}
