import { amplitude, decode, firstChannelOf } from './audio.mjs';
import { until } from './wait.mjs';

/** Short enough that a live buffer, which may play half a percent fast, does not move a tone out of it. */
const WINDOW = 1100;
/** New audio to wait for between two tries, because each try at an encoded stream starts an ffmpeg. */
const STEP_BYTES = 2000;

/** The first channel of the last fifth of a second that a listener has, or less if its stream has hardly begun. */
export function newestAudio({ body }, samples = 8820) {
  if (body.toString('latin1', 0, 4) === 'RIFF') {
    const [end, length] = [body.length & ~3, Math.min(samples, body.length >> 3)];
    return firstChannelOf(body.subarray(end - 4 * length, end));
  }
  try {
    // Ogg needs its header, and the end of a stream that is cut off does not decode cleanly.
    const isOgg = body.toString('latin1', 0, 4) === 'OggS';
    return decode(isOgg ? body : body.subarray(-40_000)).subarray(-samples - 2000, -2000);
  } catch {
    return new Float32Array(0);
  }
}

/** Waits until the newest audio that a listener has is that tone, at about that amplitude. */
export function hearsTone(listener, frequency, level = 0.5, rate = undefined) {
  let heard;
  const isThere = async () => {
    await listener.hears(STEP_BYTES);
    heard = amplitude(newestAudio(listener, WINDOW), frequency, rate);
    return Math.abs(heard - level) < 0.15 * level;
  };
  return until(isThere, () => `${frequency} Hz at ${level}, not ${heard}`);
}
