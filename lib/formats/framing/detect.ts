import { MpegFramer, TransportFramer } from './mpeg';
import { OggFramer } from './ogg';
import type { Framer } from './unit';
import { WebmFramer } from './webm';

/** Enough to tell the container. */
export const DETECTION_BYTES = 4;

/** Streams of one family can follow each other on one connection. */
export function familyOf(mime: string): string {
  const [, family = mime] = /(ogg|webm|matroska|mp2t|aac|wav|flv)/i.exec(mime) ?? [];
  return /^audio\/(x-)?(mpeg|mp3)/i.test(mime) ? 'mp3' : family.toLowerCase().replace('matroska', 'webm');
}

/** Only these can have ICY titles put between their bytes without harm to players. */
export function carriesIcy(mime: string): boolean {
  return !['ogg', 'webm'].includes(familyOf(mime));
}

/** Goes by the first bytes, because clients such as ffmpeg call everything audio/mpeg unless they are told. */
export function detect(start: Buffer, declared: string): { framer: Framer; mime: string } {
  const named = (mime: string): string => (familyOf(declared) === familyOf(mime) ? declared : mime);
  const magic = start.toString('hex', 0, DETECTION_BYTES);
  if (magic === '4f676753' || familyOf(declared) === 'ogg')
    return { framer: new OggFramer(), mime: named('application/ogg') };
  if (magic === '1a45dfa3') return { framer: new WebmFramer(), mime: named('audio/webm') };
  if (/^474(000|011)/.test(magic) || familyOf(declared) === 'mp2t')
    return { framer: new TransportFramer(), mime: named('video/mp2t') };
  return { framer: new MpegFramer(), mime: /^fff[189]/.test(magic) ? named('audio/aac') : declared };
}
