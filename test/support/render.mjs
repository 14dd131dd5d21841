import { cpSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { decode, makeAudio, readWav } from './audio.mjs';
import { RATE } from './flow.mjs';
import { newestAudio } from './hearing.mjs';
import { scratchFolder } from './scratch.mjs';

/** Adds a station, the `encoder` that the flow is wired to, and a recorder. Nodes of the flow override these. */
export function recorded(flow, path, { realtime = true } = {}) {
  const { station, encoder, record, ...rest } = flow;
  return {
    ...rest,
    station: { type: 'radio-station', realtime, ...station },
    encoder: {
      type: 'radio-encoder',
      codec: 'wav',
      station: 'station',
      whenIdle: realtime ? 'silence' : 'stop',
      ...encoder,
      to: ['record', encoder?.to ?? []].flat(),
    },
    record: { type: 'radio-record', path, ...record },
  };
}

/** Plays a flow to its end on the fast clock. */
export async function render(red, flow, extension = flow.encoder?.codec ?? 'wav') {
  const path = join(scratchFolder(), `out.${extension}`);
  const earlier = red.events('record', 'closed').length;
  await red.deploy(recorded(flow, path, { realtime: false }));
  const closed = await red.until(() => red.events('record', 'closed')[earlier], 'the recording to end', 60_000);
  return { path, closed, samples: extension === 'wav' ? readWav(path) : decode(path) };
}

/** A flow that is being recorded as 16-bit stereo WAV, in real time unless told otherwise. */
export class Take {
  path = join(scratchFolder(), 'take.wav');

  constructor(red, options) {
    this.red = red;
    this.options = options;
  }

  static async start(red, flow, options) {
    const take = new Take(red, options);
    await take.deploy(flow);
    await take.goesOn(0.1);
    return take;
  }

  get seconds() {
    return (statSync(this.path, { throwIfNoEntry: false })?.size ?? 0) / (4 * RATE);
  }

  /** The last seconds so far. Unlike `decode`, it is cheap enough to call while waiting. */
  newest(seconds) {
    return newestAudio({ body: readFileSync(this.path) }, seconds * RATE);
  }

  deploy(flow, type) {
    return this.red.deploy(recorded(flow, this.path, this.options), type);
  }

  reaches(seconds) {
    return this.red.until(() => this.seconds >= seconds, `${seconds} s of recording`, 60_000);
  }

  goesOn(seconds) {
    return this.reaches(this.seconds + seconds);
  }

  /** Ends the recording, and gives its samples. */
  async finish() {
    await this.red.removeNodes();
    return readWav(this.path);
  }
}

/** A folder with a file for each entry of `{ name: options }`. */
export function musicFolder(files) {
  const folder = scratchFolder();
  for (const [name, options] of Object.entries(files)) makeAudio(join(folder, name), options);
  return folder;
}

/** Tracks of one steady value each, in which a fade can be read off sample by sample. Each is [seconds, value, tags]. */
export function steadyTracks(...tracks) {
  const file = ([seconds, expression, tags], at) => [`${at}.${tags ? 'flac' : 'wav'}`, { seconds, expression, tags }];
  return musicFolder(Object.fromEntries(tracks.map(file)));
}

/** A folder of very short files, which are copies of one. */
export function briefTracks(names, seconds = 0.1) {
  const [folder, original] = [scratchFolder(), makeAudio(join(scratchFolder(), 'original.wav'), { seconds })];
  for (const name of names) cpSync(original, join(folder, name));
  return folder;
}

export const playOnce = (source, rest) => ({ type: 'radio-playlist', source, loop: false, to: 'encoder', ...rest });

/** Tones at half of full scale, one after another. They are tracks that need no decoder, and so no start of ffmpeg. */
export function tonesInTurn(tones, to = 'encoder') {
  const level = 20 * Math.log10(0.5);
  const nodes = Object.fromEntries(
    tones.map((tone, at) => [`tone${at}`, { type: 'radio-tone', level, ...tone, to: 'inTurn' }]),
  );
  return { ...nodes, inTurn: { type: 'radio-fallback', sources: Object.keys(nodes), fade: 0, to } };
}
