import { MP3_RATES, mp3Bitrates } from '../../formats/mp3';
import type { CodecSettings } from './codec';

const AAC_RATES = [8000, 11025, 12000, 16000, 22050, 24000, 32000, 44100, 48000, 64000, 88200, 96000];
const MP3_BITRATES = [...new Set(MP3_RATES.flatMap(mp3Bitrates))].sort((a, b) => a - b);

export interface AudioCodec {
  /** As messages and statuses name it. */
  readonly label: string;
  /** ffmpeg's name. */
  readonly encoder: string;
  /** The containers that can hold it. The first is the default. */
  readonly containers: readonly string[];
  /** Samples that a decoder gives before the first that was encoded. */
  readonly delay: number;
  /** The sample rates that it supports. Without this method, it supports any. */
  rates?(settings: CodecSettings): readonly number[];
  options(settings: CodecSettings): string[];
}

/** A quality that is given means a variable bitrate, unless the mode says otherwise. */
export function usesQuality({ mode, quality, codec }: CodecSettings): boolean {
  return (codec === 'mp3' || codec === 'vorbis') && (mode === 'vbr' || (mode === 'auto' && quality !== undefined));
}

const kilobits = (option: string, value: number | undefined): string[] => (value ? [option, `${value}k`] : []);

const highEfficiency = (label: string, profile: string): AudioCodec => ({
  label,
  encoder: 'libfdk_aac',
  containers: ['adts', 'mpegts', 'flv'],
  delay: 5058,
  rates: () => [32000, 44100, 48000],
  options: ({ bitrate }) => ['-profile:a', profile, ...kilobits('-b:a', bitrate)],
});

export const AUDIO_CODECS: Readonly<Record<Exclude<CodecSettings['codec'], 'gstreamer' | 'command'>, AudioCodec>> = {
  mp3: {
    label: 'MP3',
    encoder: 'libmp3lame',
    containers: ['mp3', 'mpegts', 'flv'],
    // LAME's 576 samples and a decoder's 529.
    delay: 1105,
    rates: (settings) =>
      MP3_RATES.filter((rate) => !isConstantMp3(settings) || mp3Bitrates(rate).includes(settings.bitrate)),
    options: (settings) => [
      ...(usesQuality(settings) ? ['-q:a', String(settings.quality ?? 4)] : kilobits('-b:a', settings.bitrate)),
      ...['-abr', settings.mode === 'abr' ? '1' : '0', '-compression_level', String(settings.effort)],
    ],
  },
  aac: {
    label: 'AAC',
    encoder: 'aac',
    containers: ['adts', 'mpegts', 'flv'],
    delay: 1024,
    rates: () => AAC_RATES,
    options: ({ bitrate }) => kilobits('-b:a', bitrate),
  },
  'he-aac': highEfficiency('HE-AAC', 'aac_he'),
  'he-aac-v2': highEfficiency('HE-AAC v2', 'aac_he_v2'),
  opus: {
    label: 'Opus',
    encoder: 'libopus',
    containers: ['ogg', 'webm'],
    delay: 312,
    rates: () => [48000],
    options: ({ bitrate, mode }) => [
      ...kilobits('-b:a', bitrate),
      '-vbr',
      { cbr: 'off', abr: 'constrained', vbr: 'on', auto: 'on' }[mode],
    ],
  },
  vorbis: {
    label: 'Vorbis',
    encoder: 'libvorbis',
    containers: ['ogg', 'webm'],
    delay: 0,
    options(settings) {
      const { bitrate, mode, quality = 4 } = settings;
      if (usesQuality(settings)) return ['-q:a', String(quality)];
      const [lowest, highest] = mode === 'cbr' ? [bitrate, bitrate] : [settings.minBitrate, settings.maxBitrate];
      return [...kilobits('-b:a', bitrate), ...kilobits('-minrate:a', lowest), ...kilobits('-maxrate:a', highest)];
    },
  },
  flac: { label: 'FLAC', encoder: 'flac', containers: ['ogg'], delay: 0, options: () => ['-sample_fmt', 's16'] },
  wav: { label: 'WAV', encoder: 'pcm_s16le', containers: ['wav'], delay: 0, options: () => [] },
};

function isConstantMp3(settings: CodecSettings): boolean {
  return settings.codec === 'mp3' && !usesQuality(settings) && settings.mode !== 'abr';
}

export function containerOf(settings: CodecSettings, codec: AudioCodec): string {
  if (settings.container !== 'auto') return settings.container;
  return settings.video !== 'none' && codec.containers.includes('mpegts') ? 'mpegts' : codec.containers[0]!;
}

/** Throws, saying what to change, if the settings do not go together. */
export function checkCodec(settings: CodecSettings): void {
  const { codec: name, bitrate, video, minBitrate = 0, maxBitrate = Infinity, quality = 0 } = settings;
  const refuse = (condition: boolean, message: string): void => {
    if (condition) throw new Error(message);
  };
  refuse(
    name === 'gstreamer' && video !== 'none' && (settings.muxer.length === 0 || settings.pipeline.length > 0),
    'With a picture, GStreamer needs "element", "videoElement" and "muxer", and no "pipeline".',
  );
  if (name === 'command' || name === 'gstreamer') return;
  const codec = AUDIO_CODECS[name];
  const container = containerOf(settings, codec);
  refuse(
    !codec.containers.includes(container),
    `${codec.label} cannot go into ${container}. Choose another codec or container.`,
  );
  refuse(
    video !== 'none' && !['mpegts', 'flv', 'ogg'].includes(container),
    'A picture needs MPEG-TS or FLV with AAC or MP3, or Ogg.',
  );
  refuse(
    isConstantMp3(settings) && !MP3_BITRATES.includes(bitrate),
    `"bitrate" must be one of ${MP3_BITRATES.join(', ')} for MP3, not ${bitrate}.`,
  );
  refuse(name === 'mp3' && (quality < 0 || quality > 9), '"quality" must be from 0 to 9 for MP3.');
  refuse(
    name === 'vorbis' && !usesQuality(settings) && (minBitrate > bitrate || maxBitrate < bitrate),
    '"bitrate" must lie between "minBitrate" and "maxBitrate".',
  );
  refuse(name === 'he-aac-v2' && settings.channels === 1, 'HE-AAC v2 is always stereo. Choose HE-AAC for mono.');
}

/** For the status. */
export function describeCodec(settings: CodecSettings): string {
  const { codec, bitrate, quality = 4 } = settings;
  if (codec === 'command' || codec === 'gstreamer') return codec === 'command' ? 'command' : 'GStreamer';
  const { label } = AUDIO_CODECS[codec];
  if (codec === 'wav' || codec === 'flac') return label;
  return usesQuality(settings) ? `${label} q${quality}` : `${label} ${bitrate} kbit/s`;
}
