import { MP3_RATES, mp3Bitrates } from '../../lib/formats/mp3';
import { Encoder } from '../../lib/outputs/encoder';
import { defineNode } from '../kit/definition';
import { schema } from './schema';

const BITRATES = [...new Set(MP3_RATES.flatMap(mp3Bitrates))].sort((a, b) => a - b);

export const encoder = defineNode({
  schema,
  settings(config, { clock }) {
    if (config.codec === 'mp3' && !BITRATES.includes(config.bitrate)) {
      throw new Error(`"bitrate" must be one of ${BITRATES.join(', ')} for MP3, not ${config.bitrate}.`);
    }
    return { ...config, clock: clock(config.station) };
  },
  create: (settings, { input, chunks, reporter }) => new Encoder(input, chunks, settings, reporter),
});
