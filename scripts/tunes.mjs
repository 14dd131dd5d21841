// Synthesises the demo tunes: a music box over soft chords and a bass.
import { mkdirSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { seascape } from './covers.mjs';
import { inProject } from './paths.mjs';

const built = (path) => createRequire(import.meta.url)(inProject('dist', path));

const RATE = 22050;
const RING_SECONDS = 2;
const MAJOR = [0, 2, 4, 5, 7, 9, 11];

// `key` is a MIDI note. Chords and melodies are degrees of its major scale, a bar and a half beat each.
// In a melody, "-" lets the last note ring.
const TUNES = [
  {
    title: 'First Light',
    cover: ['f6a55f fde9b8 fffdf2 c2552f', [0.5, 0.56]],
    key: 60,
    bpm: 96,
    chords: '1 5 6 4 1 5 4 1',
    melody: '3-5-8-5- 7-5-2--- 6-8-9-86 4-6-8--- 3-5-8-98 7-5-2-5- 6-4-6-7- 8-------',
  },
  {
    title: 'Paper Boats',
    cover: ['4aa3df cdeefa fff6c2 0f6d85', [0.72, 0.26]],
    key: 65,
    bpm: 108,
    chords: '1 4 1 5 6 4 5 1',
    melody: '1235-3-- 4-68-6-- 5-31-35- 2--5--2- 3-68-6-3 4-6-864- 5-2-532- 1-------',
  },
  {
    title: 'Night Ferry',
    cover: ['0d1333 3d3f80 e9ecf7 070b22', [0.3, 0.3]],
    key: 62,
    bpm: 84,
    chords: '6 4 1 5 6 2 3 6',
    melody: '6--8--6- 4--6--8- 5--3--1- 2---5--- 6--8--9- 6--4--2- 3--5--7- 6-------',
  },
];

const JINGLES = [
  { title: 'Station Sting', key: 67, bpm: 132, chords: '1', melody: '1358----' },
  { title: 'Time Signal', key: 64, bpm: 120, chords: '1', melody: '5-3-1---' },
];

const SHOW = { ...TUNES[0], title: 'The Evening Show', key: 57, bpm: 132, file: '20260101_1800_The Evening Show.wav' };
const CALENDAR = [
  'BEGIN:VCALENDAR',
  'VERSION:2.0',
  'PRODID:Airchain',
  'BEGIN:VEVENT',
  'UID:evening-show',
  `SUMMARY:${SHOW.title}`,
  'DTSTART:20260101T180000',
  'DURATION:PT1M',
  'RRULE:FREQ=DAILY',
  'END:VEVENT',
  'END:VCALENDAR',
  '',
];

// Each partial is [multiple of the pitch, level, decay per second].
const MUSIC_BOX = {
  attack: 0.004,
  partials: [
    [1, 0.26, 2.6],
    [2, 0.08, 4.5],
    [4, 0.025, 9],
  ],
};
const PAD = {
  attack: 0.25,
  partials: [
    [1, 0.075, 0.8],
    [2, 0.015, 1.2],
  ],
};
const BASS = {
  attack: 0.015,
  partials: [
    [1, 0.2, 1.7],
    [2, 0.06, 2.6],
  ],
};

function pitch(key, degree) {
  const note = key + MAJOR[(degree - 1) % 7] + 12 * Math.floor((degree - 1) / 7);
  return 440 * 2 ** ((note - 69) / 12);
}

function strike(track, { attack, partials }, frequency, start, seconds) {
  const first = Math.round(start * RATE);
  for (const [multiple, level, decay] of partials) {
    // A vector that turns and shrinks traces a decaying sine, for much less than sin() and exp() of every sample.
    const [angle, shrink] = [(2 * Math.PI * frequency * multiple) / RATE, Math.exp(-decay / RATE)];
    const [cos, sin] = [shrink * Math.cos(angle), shrink * Math.sin(angle)];
    for (let index = 0, x = level, y = 0; index < seconds * RATE && first + index < track.length; index++) {
      const time = index / RATE;
      track[first + index] += Math.min(1, time / attack, (seconds - time) / 0.3) * y;
      const nextX = x * cos - y * sin;
      y = x * sin + y * cos;
      x = nextX;
    }
  }
}

function render({ key, bpm, chords, melody }) {
  const bar = (4 * 60) / bpm;
  const roots = chords.split(' ').map(Number);
  const track = new Float32Array(Math.round((roots.length * bar + 0.5) * RATE));
  roots.forEach((root, index) => {
    for (const step of [0, 2, 4]) strike(track, PAD, pitch(key - 12, root + step), index * bar, bar + 0.3);
    for (const half of [0, 0.5]) strike(track, BASS, pitch(key - 24, root), (index + half) * bar, bar / 2);
  });
  [...melody.replaceAll(' ', '')].forEach((degree, index) => {
    if (degree !== '-') strike(track, MUSIC_BOX, pitch(key + 12, Number(degree)), (index * bar) / 8, RING_SECONDS);
  });
  return new Int16Array(track.map((value) => Math.round(Math.tanh(value) * 32767)));
}

/** The chunk of a WAV file that holds an ID3 tag with a front cover. */
function coverChunk(cover) {
  const { id3Tag, id3Frame } = built('lib/formats/id3');
  const picture = Buffer.concat([Buffer.from('\0image/png\0\x03\0'), seascape(...cover)]);
  return built('lib/formats/wav').chunk('id3 ', id3Tag({}, id3Frame('APIC', picture)));
}

function write(folder, pieces, commonTags) {
  const { wavHeader } = built('lib/formats/wav');
  mkdirSync(folder, { recursive: true });
  pieces.forEach((piece, index) => {
    const pcm = Buffer.from(render(piece).buffer);
    const tags = { title: piece.title, artist: 'Airchain', ...commonTags };
    const cover = piece.cover ? [coverChunk(piece.cover)] : [];
    const file = Buffer.concat([wavHeader({ rate: RATE, channels: 1 }, pcm.length, tags), pcm, ...cover]);
    // The header counts the audio alone.
    file.writeUInt32LE(file.length - 8, 4);
    writeFileSync(join(folder, piece.file ?? `${index + 1}.wav`), file);
  });
}

export function writeTunes(dist) {
  write(join(dist, 'tunes'), TUNES, { album: 'Demo Tunes' });
  write(join(dist, 'jingles'), JINGLES, { album: 'Demo Jingles' });
  write(join(dist, 'programmes'), [SHOW]);
  writeFileSync(join(dist, 'programmes/calendar.ics'), CALENDAR.join('\r\n'));
}
