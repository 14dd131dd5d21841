import type { Format } from '../stream/frame';

/** Formats that hold their own audio. Left out are those that open other files: concat, hls, dash, sdp... */
const FORMATS = [
  'aa aac aax ac3 ace acm act adp ads adx aea afc aiff aix alp amr amrnb amrwb apc ape apm aptx aptx_hd',
  'argo_asf asf ast au avi avr bfstm bink binka boa brstm caf codec2 daud derf dfpwm dsf dss dts dtshd dv',
  'eac3 epaf flac flv fsb fwse g722 g723_1 g729 genh gsm gxf hca hcom iff ilbc ircam iss kvag libgme',
  'libmodplug libopenmpt loas matroska mca mlp mmf mov mp3 mpc mpc8 mpeg mpegts msf mtaf musx mxf',
  'nistsphere nsp nsv nut nuv ogg oma pvf qcp qoa rka rm rsd rso sbc sds sdx shn sln sol sox spdif svag swf',
  'tak truehd tta vag voc vpk vqf w64 wav wsaud wsd wtv wv wve xa xvag xwma',
]
  .join(' ')
  .replaceAll(' ', ',');

export interface DecodeOptions {
  /** Whole seconds to leave out. */
  readonly seek: number;
  /** For a file whose channels have no names, which ffmpeg cannot mix down. */
  readonly firstTwoChannels: boolean;
}

export function decoderArguments(path: string, format: Format, options: DecodeOptions): string[] {
  const filters = [
    ...(options.firstTwoChannels ? ['pan=stereo|c0=c0|c1=c1'] : []),
    // The limit keeps a surround downmix from clipping.
    `aresample=${format.rate}:rematrix_maxval=1`,
    // ffmpeg's own upmix would make mono 3 dB quieter.
    ...(format.channels === 2
      ? ['aformat=sample_fmts=flt:channel_layouts=mono|stereo', 'pan=stereo|FL=FL+FC|FR=FR+FC']
      : ['aformat=sample_fmts=flt:channel_layouts=mono']),
  ];
  return [
    ...['-protocol_whitelist', 'file', '-format_whitelist', FORMATS, '-threads', '1'],
    ...(options.seek > 0 ? ['-ss', String(options.seek)] : []),
    ...['-i', `file:${path}`, '-map', '0:a:0', '-af', filters.join(',')],
    ...['-flush_packets', '0', '-f', 'f32le', 'pipe:1'],
  ];
}
