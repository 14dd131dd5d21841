import type { Format } from '../stream/frame';
import { collect } from './command';
import { startFfmpeg } from './ffmpeg';

export interface Device {
  readonly id: string;
  readonly name: string;
}

export interface DeviceSettings extends Format {
  readonly driver: string;
  readonly device: string;
  /** In samples. */
  readonly bufferSize: number;
}

/** PipeWire is reached through its PulseAudio service. */
const formatOf = (driver: string): string => (driver === 'pipewire' ? 'pulse' : driver);

const DEFAULT_DEVICES: Readonly<Record<string, string>> = {
  jack: 'airchain',
  oss: '/dev/dsp',
  avfoundation: 'default',
};

export function captureInput({ driver, device, rate, channels, bufferSize }: DeviceSettings): string[] {
  const name = device || (DEFAULT_DEVICES[driver] ?? 'default');
  const format = ['-sample_rate', String(rate), '-channels', String(channels)];
  const options: Readonly<Record<string, readonly string[]>> = {
    pulse: [...format, '-fragment_size', String(bufferSize * channels * 2), '-i', name],
    jack: ['-channels', String(channels), '-i', name],
    avfoundation: ['-i', `:${name}`],
    dshow: [...format, '-audio_buffer_size', String(Math.ceil((1000 * bufferSize) / rate)), '-i', `audio=${name}`],
  };
  return [
    '-probesize',
    '32',
    '-analyzeduration',
    '1',
    '-f',
    formatOf(driver),
    ...(options[formatOf(driver)] ?? [...format, '-i', name]),
  ];
}

export function playbackOutput(driver: string, device: string): string[] {
  if (formatOf(driver) === 'pulse')
    return ['-f', 'pulse', '-buffer_duration', '200', ...(device ? ['-device', device] : []), 'Airchain'];
  if (driver === 'audiotoolbox') return ['-f', driver, ...(device ? ['-audio_device_index', device] : []), '-'];
  return ['-f', driver, device || (DEFAULT_DEVICES[driver] ?? 'default')];
}

/** Gives none where ffmpeg cannot list that driver's. */
export async function listDevices(ffmpeg: string, driver: string, direction: 'sources' | 'sinks'): Promise<Device[]> {
  const logsThem = driver === 'avfoundation' || driver === 'dshow';
  const args = logsThem
    ? ['-loglevel', 'info', '-f', driver, '-list_devices', 'true', '-i', '']
    : [`-${direction}`, formatOf(driver)];
  const { output, exit } = await collect(startFfmpeg(ffmpeg, args), { seconds: 10, bytes: 2 ** 20 });
  return parseDevices(logsThem ? exit.log : output.toString());
}

export function parseDevices(text: string): Device[] {
  const macAudio = text.split('AVFoundation audio devices:')[1] ?? '';
  const matches = [
    ...text.matchAll(/^[* ] (\S+) \[(.*)\]/gm),
    ...[...macAudio.matchAll(/\] \[\d+\] ((.+))$/gm)],
    ...text.matchAll(/\] +"((.+))" \(audio\)/g),
  ];
  return matches.map(([, id = '', name = '']) => ({ id, name }));
}
