import assert from 'node:assert/strict';
import { built } from '../support/fakes.mjs';

const { Ladder } = built('lib/outputs/hls/ladder');

/** Low, so that a week has fewer frames. A segment is still no whole number of them. */
const RATE = 8000;
const encoding = { codec: 'aac', container: 'adts', rate: RATE, channels: 2, bitrate: 0, delay: 0 };
/** An ADTS header and five bytes, for 1,024 samples. */
const FRAME = Buffer.from('fff16c80019ffc0000000000', 'hex');

/** Gives a function that writes so many more frames to the named variants. */
function feed(ladder, frames) {
  const chunk = { data: Buffer.concat(Array(frames).fill(FRAME)), encoding, samples: 1024 * frames, tags: {} };
  let position = 0;
  return (...names) => {
    for (const name of names) ladder.write(name, { ...chunk, at: position / RATE });
    position += chunk.samples;
  };
}

describe('the HLS ladder', () => {
  it('has not drifted by a frame after a week', () => {
    let [count, total] = [0, 0];
    const ladder = new Ladder({ number: 0, period: 0 }, 6, ({ number, period, cuts }) => {
      const { time, duration } = cuts.get('a');
      const late = time - 6 * number;
      assert.ok(number === count++ && period.count === 0 && late > -1e-6 && late < 1024 / RATE, `${number} at ${time}`);
      assert.ok(Math.abs(time - total) < 1e-4, `${number} begins at ${time}, not at ${total}`);
      total += duration;
    });
    ladder.setVariants(['a']);
    const write = feed(ladder, 100);
    while (count < 100_800) write('a');
    assert.ok(Math.abs(total - 6 * count) < 1024 / RATE);
  });

  it('goes on without a variant that stalls, and takes it back on the same grid', () => {
    const steps = [];
    const ladder = new Ladder({ number: 0, period: 0 }, 1, (step) => steps.push(step));
    ladder.setVariants(['a', 'b']);
    const write = feed(ladder, 1);
    for (const names of [['a', 'b'], ['a'], ['b', 'a']]) for (let count = 0; count < 41; count++) write(...names);
    assert.match(steps.map(({ cuts }) => [...cuts.keys()].join('')).join(' '), /^(ab ){5}(a ){6}(ab ?){4}$/);
    for (const [index, { number, period, cuts }] of steps.entries()) {
      assert.deepEqual([number, period.count], [index, 0]);
      assert.ok(Math.abs((cuts.get('b') ?? cuts.get('a')).time - cuts.get('a').time) < 1e-6);
    }
  });
});
