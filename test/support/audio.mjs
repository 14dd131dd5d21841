// Makes audio files with ffmpeg, and decodes and measures what comes out.
// Most of it is done with the bundled ffmpeg, which is a single file and starts many times faster.
import assert from 'node:assert/strict';
import { execFileSync, spawnSync } from 'node:child_process';
import { copyFileSync, existsSync, mkdirSync, readFileSync } from 'node:fs';
import { dirname, extname, join } from 'node:path';
import { cachePath, writeCache } from './cache.cjs';
import { RATE } from './flow.mjs';
import { bundledFfmpeg, FFMPEG } from './programs.mjs';
import { scratchFolder } from './scratch.mjs';

const FIRST_CHANNEL = ['-af', 'pan=mono|c0=c0', '-f', 'f32le'];

/** A copy of f32le bytes, as samples. */
export const floatsOf = (bytes) => new Float32Array(new Uint8Array(bytes).buffer);

/** The first channel of s16le bytes. An incomplete sample at the end is left out. */
export function firstChannelOf(bytes, channels = 2) {
  const samples = new Float32Array(Math.floor(bytes.length / 2 / channels));
  const all = new Int16Array(new Uint8Array(bytes).buffer, 0, samples.length * channels);
  for (let index = 0; index < samples.length; index++) samples[index] = all[index * channels] / 32768;
  return samples;
}

export function ffmpeg(args, input, program = FFMPEG) {
  return execFileSync(program, ['-v', 'error', '-y', ...args], { input, maxBuffer: 2 ** 30, stdio: 'pipe' });
}

/** Writes `path` with ffmpeg, or copies it from the cache. So `command` must always give the same file. */
export function makeFile(path, command, program = bundledFfmpeg()) {
  const cached = cachePath(program, command, extname(path));
  mkdirSync(dirname(path), { recursive: true });
  if (existsSync(cached)) copyFileSync(cached, path);
  else {
    ffmpeg([...command, `file:${path}`], undefined, program);
    writeCache(cached, readFileSync(path));
  }
  return path;
}

/** A sine, or any `expression` of the time t. The extension of `path` chooses the format. */
export function makeAudio(path, options = {}) {
  const { seconds = 1, frequency = 440, level = 0.5, rate = RATE, channels = 2, tags = {}, args = [] } = options;
  const wave = options.expression ?? `${level}*sin(2*PI*${frequency}*t)`;
  const metadata = Object.entries(tags).flatMap(([key, value]) => ['-metadata', `${key}=${value}`]);
  // The expression is the slow part, so for stereo it is computed once and copied.
  const [waves, copy] = channels === 2 ? [wave, ',pan=stereo|c0=c0|c1=c0'] : [Array(channels).fill(wave).join('|'), ''];
  const filters = `atrim=end_sample=${Math.round(seconds * rate)}${copy}`;
  const command = ['-f', 'lavfi', '-i', `aevalsrc='${waves}':s=${rate}`, '-af', filters, ...metadata, ...args];
  return makeFile(path, command, options.program);
}

/** What ffmpeg says of a file: its streams, tags and length. */
export function describeFile(path) {
  return spawnSync(bundledFfmpeg(), ['-hide_banner', '-i', `file:${path}`], { encoding: 'utf8' }).stderr;
}

/** The first channel of a file or of a Buffer, at its own rate. */
export function decode(source, inputArgs = [], program = bundledFfmpeg()) {
  const [input, bytes] = Buffer.isBuffer(source) ? ['pipe:0', source] : [`file:${source}`];
  return floatsOf(ffmpeg([...inputArgs, '-i', input, ...FIRST_CHANNEL, 'pipe:1'], bytes, program));
}

/** The first channel of a finished 16-bit WAV file. It gives what `decode` gives, in a tenth of the time. */
export function readWav(path) {
  const bytes = readFileSync(path);
  const [format, data] = ['fmt ', 'data'].map((id) => chunkOfWav(bytes, id));
  const [isPcm, channels, bits] = [format.readUInt16LE(0) === 1, format.readUInt16LE(2), format.readUInt16LE(14)];
  assert.ok(isPcm && bits === 16 && bytes.readUInt32LE(4) === bytes.length - 8, `${path} is no finished 16-bit WAV`);
  return firstChannelOf(data, channels);
}

function chunkOfWav(bytes, id, at = 12) {
  const size = bytes.readUInt32LE(at + 4);
  if (bytes.toString('latin1', at, at + 4) === id) return bytes.subarray(at + 8, at + 8 + size);
  return chunkOfWav(bytes, id, at + 8 + size + (size % 2));
}

/** Like `decode` for several files, with one start of the machine's ffmpeg, which is slow. */
export function decodeAll(paths) {
  const folder = scratchFolder();
  const inputs = paths.flatMap((path) => ['-i', `file:${path}`]);
  ffmpeg([...inputs, ...paths.flatMap((_, at) => ['-map', `${at}:a:0`, ...FIRST_CHANNEL, join(folder, String(at))])]);
  return paths.map((_, at) => floatsOf(readFileSync(join(folder, String(at)))));
}

export function between(samples, from, to, rate = RATE) {
  return samples.subarray(Math.round(from * rate), to === undefined ? undefined : Math.round(to * rate));
}

export function peak(samples) {
  return samples.reduce((highest, value) => Math.max(highest, Math.abs(value)), 0);
}

export function rms(samples) {
  return Math.sqrt(samples.reduce((sum, value) => sum + value * value, 0) / samples.length);
}

/** The amplitude of one frequency in the samples. */
export function amplitude(samples, frequency, rate = RATE) {
  // Goertzel's algorithm, with a Hann window. Each cosine of the window is worked out from the two before it,
  // which is much faster than calling Math.cos for every sample.
  const [tone, window] = [frequency / rate, 1 / samples.length].map((turns) => 2 * Math.cos(2 * Math.PI * turns));
  let [last, before, cosine, cosineBefore] = [0, 0, 1, window / 2];
  for (let index = 0; index < samples.length; index++) {
    const next = samples[index] * (1 - cosine) + tone * last - before;
    const nextCosine = window * cosine - cosineBefore;
    before = last;
    last = next;
    cosineBefore = cosine;
    cosine = nextCosine;
  }
  return (2 * Math.sqrt(Math.abs(last * last + before * before - tone * last * before))) / samples.length;
}

/** The longest run of near silence, in seconds. */
export function longestSilence(samples, rate = RATE) {
  let [longest, run] = [0, 0];
  for (const value of samples) {
    run = Math.abs(value) < 0.001 ? run + 1 : 0;
    longest = Math.max(longest, run);
  }
  return longest / rate;
}

export function assertNear(actual, expected, tolerance, what = 'the value') {
  assert.ok(Math.abs(actual - expected) <= tolerance, `${what} is ${actual}, not ${expected} ± ${tolerance}`);
}

/** Compares every sample with `expected(index)`. The default tolerance is what 16 bits round off. */
export function assertSamples(samples, expected, tolerance = 1e-4) {
  assert.ok(samples.length > 0, 'there are no samples');
  const wrong = samples.findIndex((value, index) => !(Math.abs(value - expected(index)) <= tolerance));
  if (wrong >= 0) assert.fail(`sample ${wrong} (${wrong / RATE} s) is ${samples[wrong]}, not ${expected(wrong)}`);
}

export const sine = (frequency, level) => (index) => level * Math.sin((2 * Math.PI * frequency * index) / RATE);
