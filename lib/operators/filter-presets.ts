// The presets' graphs. They use only filters that the bundled ffmpeg has too.
import { conversion } from '../codecs/decoder-arguments';

const LIMITER = 'alimiter=limit=0.891:attack=5:release=100:level=0';

/** At four times the rate it sees the peaks between samples. The margin is for those that resampling back adds. */
const TRUE_PEAK_LIMITER = 'aresample=192000,alimiter=limit=0.8:attack=5:release=100:level=0';

/** The bundled ffmpeg cannot work this out for a filter with two inputs. */
const FORMAT = 'aformat=dbl:48000:stereo';

/**
 * Raises quiet audio by up to 15 dB, and holds anything louder near one level. It listens with about the weighting of
 * LUFS, so that a track with much bass does not come out quieter. Unlike `loudnorm`, it needs no look-ahead.
 */
const LEVELLER = [
  `asplit[main][side];[main]${FORMAT}[audio];[side]highpass=f=60,treble=g=4:f=1500,${FORMAT}[weighted];`,
  '[audio][weighted]sidechaincompress=threshold=0.025:ratio=20:attack=2000:release=9000:knee=2:makeup=5.6',
].join('');

/** Twice the same filter makes a Linkwitz-Riley crossover, whose bands add up flat. */
const twice = (filter: string): string => `${filter},${filter}`;

const MULTIBAND = [
  'asplit=3[a][b][c]',
  `[a]${twice('lowpass=f=200')},acompressor=threshold=0.1:ratio=2:attack=20:release=300[low]`,
  `[b]${twice('highpass=f=200')},${twice('lowpass=f=3000')},acompressor=threshold=0.1:ratio=2:attack=10:release=200[middle]`,
  `[c]${twice('highpass=f=3000')},acompressor=threshold=0.04:ratio=2:attack=5:release=100[high]`,
  '[low][middle][high]amix=3,volume=3',
].join(';');

export const PRESETS = {
  none: '',
  compressor: `acompressor=threshold=0.1:ratio=3:attack=20:release=250:makeup=2,${LIMITER}`,
  limiter: LIMITER,
  loudness: 'loudnorm=I=-16:TP=-1.5:LRA=11',
  broadcast: `${conversion({ rate: 48000, channels: 2 }).join()},highpass=f=30,${LEVELLER},${MULTIBAND},volume=2.8dB,${TRUE_PEAK_LIMITER}`,
  // It removes rumble, lifts the range that makes words clear, and evens out loud and soft ones.
  voice: `aresample=48000,highpass=f=80,equalizer=f=3000:t=q:w=1:g=3,acompressor=threshold=0.04:ratio=4:attack=5:release=150:makeup=3,${LIMITER}`,
};
