import { find } from '../dom';
import { say } from './strings';

const SAVED_DEVICE = 'airchain-microphone';
const METER_MS = 50;
const FALL_DB = 1.5;
/** What a browser does for calls would spoil music, and make a voice swell and fade. */
const UNPROCESSED = { echoCancellation: false, noiseSuppression: false, autoGainControl: false };

/** The chosen microphone, with its menu and its level meter. */
export class Microphone {
  readonly menu = find<HTMLSelectElement>('#microphones');
  private readonly meter = find<HTMLMeterElement>('#level');
  private current?: { readonly stream: MediaStream; readonly context: AudioContext; readonly timer: number };
  private opening?: Promise<MediaStream>;

  constructor(private readonly lost: () => void) {
    this.menu.append(new Option(say('microphone'), ''));
    navigator.mediaDevices?.addEventListener('devicechange', () => void this.listDevices());
  }

  get isOpen(): boolean {
    return this.current !== undefined;
  }

  /** The first time, the browser asks the presenter for permission. */
  async open(): Promise<MediaStream> {
    return this.current?.stream ?? (this.opening ??= this.start().finally(() => (this.opening = undefined)));
  }

  /** Changes to the device that has been chosen in the menu. */
  change(): Promise<MediaStream> {
    localStorage.setItem(SAVED_DEVICE, this.menu.value);
    this.close();
    return this.open();
  }

  close(): void {
    const { stream, context, timer } = this.current ?? {};
    for (const track of stream?.getTracks() ?? []) track.stop();
    void context?.close();
    clearInterval(timer);
    this.current = undefined;
    this.meter.value = this.meter.min;
  }

  private async start(): Promise<MediaStream> {
    const saved = localStorage.getItem(SAVED_DEVICE);
    const ask = (deviceId?: ConstrainDOMString): Promise<MediaStream> =>
      navigator.mediaDevices.getUserMedia({ audio: { ...UNPROCESSED, deviceId } });
    // The device of the last visit may be gone.
    const stream = await (saved ? ask({ exact: saved }).catch(() => ask()) : ask()).catch(() => {
      throw new Error(say('microphoneRefused'));
    });
    stream.getTracks()[0]!.onended = () => {
      this.close();
      this.lost();
    };
    const context = new AudioContext();
    const analyser = new AnalyserNode(context, { fftSize: 4096 });
    context.createMediaStreamSource(stream).connect(analyser);
    this.current = { stream, context, timer: setInterval(() => this.showLevel(analyser), METER_MS) };
    await this.listDevices();
    return stream;
  }

  private showLevel(analyser: AnalyserNode): void {
    const samples = new Float32Array(analyser.fftSize);
    analyser.getFloatTimeDomainData(samples);
    const peak = samples.reduce((highest, sample) => Math.max(highest, Math.abs(sample)), 0);
    this.meter.value = Math.max(20 * Math.log10(peak), this.meter.value - FALL_DB);
  }

  /** A browser names the devices only once it has been allowed one. */
  private async listDevices(): Promise<void> {
    const devices = (await navigator.mediaDevices.enumerateDevices()).filter(({ kind }) => kind === 'audioinput');
    const chosen = this.current?.stream.getTracks()[0]?.getSettings().deviceId;
    if (!this.current) return;
    this.menu.replaceChildren(
      ...devices.map(({ label, deviceId }) => new Option(label, deviceId, false, deviceId === chosen)),
    );
  }
}
