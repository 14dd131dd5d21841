import { MAX_HOURS, type Report, type Update } from '../../host/rehearsal/report';
import { stream } from '../api';
import { commonText } from '../strings';
import { timeline } from './timeline';

const text = (key: string): string => commonText(`rehearsal.${key}`);

/** Rehearses the flow as it is in the editor, and shows the result. */
export class RehearsalPanel {
  readonly element = $('<div class="airchain-rehearsal">');
  private readonly from = $('<input type="datetime-local" required>').val(nextMidnight());
  private readonly hours = $('<input type="number" min="0" step="any" value="24" required>').attr('max', MAX_HOURS);
  private readonly button = $('<button class="red-ui-button">').text(text('start'));
  private readonly progress = $('<progress>').attr('aria-label', text('progress')).hide();
  private readonly result = $('<div>');
  private running?: AbortController;

  constructor() {
    const field = (key: string, input: JQuery): JQuery => $('<label>').append($('<span>').text(text(key)), input);
    const form = $('<form>').append(field('from', this.from), field('hours', this.hours), this.button, this.progress);
    form.on('submit', (event) => {
      event.preventDefault();
      if (this.running) this.running.abort();
      else void this.run();
    });
    this.element.append($('<h3>').text(text('name')), form, this.result);
  }

  private async run(): Promise<void> {
    const { signal } = (this.running = new AbortController());
    this.button.text(text('stop'));
    this.progress.val(0).show();
    this.result.empty();
    try {
      this.result.append(timeline(await this.fetchReport(signal)));
    } catch (error) {
      // fetch() throws a TypeError when the connection fails.
      const message = error instanceof TypeError ? commonText('noAnswer') : (error as Error).message;
      if (!signal.aborted) this.result.append($('<p role="alert">').text(message));
    }
    this.running = undefined;
    this.button.text(text('start'));
    this.progress.hide();
  }

  private async fetchReport(signal: AbortSignal): Promise<Report> {
    const flow = RED.nodes.createCompleteNodeSet({ credentials: false });
    const from = new Date(String(this.from.val()));
    const response = await stream('rehearse', signal, { flow, from, hours: this.hours.val() });
    if (response.status === 401) throw new Error(commonText('notAllowed'));
    if (response.status === 413) throw new Error(text('tooLarge'));
    if (!response.headers.get('Content-Type')?.includes('json')) throw new Error(commonText('noAnswer'));
    for await (const line of linesOf(response)) {
      const update = JSON.parse(line) as Update;
      if ('error' in update) throw new Error(update.error);
      if ('report' in update) return update.report;
      this.progress.val(update.progress);
    }
    throw new Error(commonText('noAnswer'));
  }
}

async function* linesOf({ body }: Response): AsyncGenerator<string> {
  const reader = body!.pipeThrough(new TextDecoderStream()).getReader();
  let rest = '';
  for (let part = await reader.read(); !part.done; part = await reader.read()) {
    const lines = part.value.split('\n');
    lines[0] = rest + lines[0];
    rest = lines.pop()!;
    yield* lines;
  }
  if (rest) yield rest;
}

/** In the browser's time zone, as the field takes it. */
function nextMidnight(): string {
  const now = new Date();
  return new Date(Date.UTC(now.getFullYear(), now.getMonth(), now.getDate() + 1)).toISOString().slice(0, 16);
}
