import type { UploadSlots } from '../../lib/studio/api-data';
import { find } from '../dom';
import { clockOf, dayAndTime, timeOfDay } from '../language';
import { call, Failure, handler } from './api';
import { say } from './strings';

/** Sends a recorded programme for one of the presenter's coming slots. */
export class UploadPanel {
  private readonly form = find<HTMLFormElement>('#upload form');
  private readonly menu = find<HTMLSelectElement>('#upload select');
  private readonly progress = find<HTMLProgressElement>('#upload progress');
  private readonly status = find('#upload [role=status]');

  constructor() {
    this.form.onsubmit = handler(() => this.submit());
    addEventListener('beforeunload', (event) => this.form.inert && event.preventDefault());
  }

  async loadSlots(): Promise<UploadSlots> {
    const [answer, chosen] = [await call<UploadSlots>('slots'), this.menu.value];
    const options = answer.slots.map(({ start, end, title }) => {
      const text = `${dayAndTime(start)}–${timeOfDay(end)}${title ? ` (${say('replaces', title)})` : ''}`;
      return new Option(text, String(start), false, String(start) === chosen);
    });
    if (options.map(({ text }) => text).join() !== [...this.menu.options].map(({ text }) => text).join())
      this.menu.replaceChildren(...options);
    this.form.hidden = options.length === 0;
    find('#no-slots').hidden = options.length > 0;
    return answer;
  }

  private async submit(): Promise<void> {
    const { form, progress, status } = this;
    const [start, title, file] = ['start', 'title', 'file'].map((name) => new FormData(form).get(name)) as [
      string,
      string,
      File,
    ];
    [form.inert, progress.hidden, progress.value, status.textContent, status.className] = [true, false, 0, '', ''];
    try {
      // Asked first, because a browser shows no answer that comes before the whole file is sent.
      const { maxBytes, slots } = await this.loadSlots();
      if (!slots.some((slot) => String(slot.start) === start)) throw new Failure('noSlot');
      if (file.size > maxBytes) throw new Failure('tooLarge', Number((maxBytes / 2 ** 20).toFixed(2)));
      const { duration } = await this.send(new URLSearchParams({ start, title, name: file.name }), file);
      status.textContent = say('accepted', clockOf(Math.round(duration)));
    } catch (error) {
      [status.textContent, status.className] = [(error as Error).message, 'warning'];
    }
    [form.inert, progress.hidden] = [false, true];
    await this.loadSlots();
  }

  /** fetch cannot report the progress of an upload. */
  private send(query: URLSearchParams, file: File): Promise<{ duration: number }> {
    return new Promise((resolve, reject) => {
      const request = Object.assign(new XMLHttpRequest(), { responseType: 'json' });
      request.upload.onprogress = ({ loaded, total }) => (this.progress.value = loaded / (total || 1));
      request.upload.onload = () => (this.status.textContent = say('checking'));
      request.onloadend = () => {
        const body = request.response as { duration: number } | null;
        if (request.status === 200 && body) resolve(body);
        else reject(body ? Failure.from(body) : new Error(say('brokenOff')));
      };
      request.open('POST', `api/upload?${query}`);
      request.send(file);
    });
  }
}
