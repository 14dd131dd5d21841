import { familyOf } from '../formats/framing/detect';
import type { Unit } from '../formats/framing/unit';
import type { Encoding } from '../stream/chunk';
import type { Format } from '../stream/frame';

const CONTAINERS: Readonly<Record<string, string>> = { aac: 'adts', mp2t: 'mpegts' };

/** Describes a stream that something else has encoded, by one of its units. `otherwise` is for what that does not say. */
export function encodingOf(unit: Unit, mime: string, otherwise: Format): Encoding {
  const family = familyOf(mime);
  // A unit with no channels counts in its container's clock, not in samples.
  const { rate = 0, channels = 0 } = unit.channels ? unit : otherwise;
  const container = Object.hasOwn(CONTAINERS, family) ? CONTAINERS[family]! : family;
  return { codec: unit.codec ?? family, container, mime, rate, channels, bitrate: 0, delay: 0, header: unit.header };
}
