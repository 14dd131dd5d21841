import { toTags } from '../../lib/formats/tags';
import type { Chunk } from '../../lib/stream/chunk';
import { altered, bytesOf, floatsOf, type Frame, sameTags, type Tags } from '../../lib/stream/frame';
import { isWithin } from '../../lib/stream/sample-loops';

export type Message = Record<string, unknown>;

/** What `msg.audio` and `msg.encoded` have in common. */
export interface Envelope {
  readonly stream: string;
  readonly seq: number;
  readonly deploy: number;
  readonly position: number;
  readonly announcement?: boolean;
}

export function envelopeOf(message: Message): Envelope | undefined {
  const envelope = (message.audio ?? message.encoded) as Partial<Envelope> | undefined;
  return typeof envelope?.stream === 'string' ? (envelope as Envelope) : undefined;
}

export function announcement(kind: 'audio' | 'encoded', fields: Envelope & Message): Message {
  return { payload: Buffer.alloc(0), [kind]: { ...fields, announcement: true }, metadata: {} };
}

/** Unless it `staysWithUs`, it has a copy: a Function node may change it in place, and it may have to be sent again. */
export function frameMessage(frame: Frame, envelope: Envelope, staysWithUs: boolean): Message {
  const [{ format, trackStart, trackEnd }, { stream, seq, position, deploy }] = [frame, envelope];
  return {
    payload: bytesOf(staysWithUs ? frame.data : frame.data.slice()),
    audio: { stream, seq, position, deploy, rate: format.rate, channels: format.channels, trackStart, trackEnd },
    metadata: { ...frame.tags },
  };
}

/** The frame `sent` as the nodes on its way have left it. Throws if they have ruined it. */
export function frameFrom(message: Message, sent: Frame, lastTags: Tags): Frame {
  const payload = bytesFrom(message);
  const sampleBytes = 4 * sent.format.channels;
  if (payload.length === 0 || payload.length % sampleBytes !== 0) {
    throw new Error(
      `its payload has ${payload.length} bytes, which is not a whole number of ${sampleBytes}-byte samples`,
    );
  }
  const { trackStart, trackEnd } = message.audio as Message;
  const { buffer, byteOffset, byteLength } = sent.data;
  const isSame = payload.buffer === buffer && payload.byteOffset === byteOffset && payload.length === byteLength;
  return altered(sent, {
    data: isSame ? sent.data : floatsOf(payload),
    tags: tagsFrom(message, lastTags),
    trackStart: trackStart === true,
    trackEnd: trackEnd === true,
  });
}

export function chunkMessage(chunk: Chunk, envelope: Envelope): Message {
  const { encoding, samples, trackStart, end = false } = chunk;
  const { stream, seq, position, deploy } = envelope;
  const encoded = { stream, seq, position, deploy, samples, trackStart, end, ...encoding };
  return { payload: chunk.data, encoded, metadata: { ...chunk.tags } };
}

export function chunkFrom(message: Message, sent: Chunk, lastTags: Tags): Chunk {
  return { ...sent, data: bytesFrom(message), tags: tagsFrom(message, lastTags) };
}

/** Silences samples that are not numbers, in a copy. Gives undefined if there are none. */
export function withoutNaN(data: Float32Array): Float32Array | undefined {
  return isWithin(data, Number.MAX_VALUE) ? undefined : data.map((value) => (Number.isFinite(value) ? value : 0));
}

function bytesFrom({ payload }: Message): Buffer {
  if (Buffer.isBuffer(payload)) return payload;
  // isView, unlike instanceof, knows the arrays of a Function node's sandbox.
  if (!ArrayBuffer.isView(payload)) throw new Error('its payload is not a Buffer');
  return Buffer.from(payload.buffer, payload.byteOffset, payload.byteLength);
}

function tagsFrom({ metadata }: Message, lastTags: Tags): Tags {
  if (metadata === undefined || metadata === null) return {};
  if (typeof metadata !== 'object') throw new Error('its metadata is not an object');
  return sameTags(metadata as Tags, lastTags) ? lastTags : toTags(metadata);
}
