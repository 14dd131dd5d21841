import { oneLine } from '../../lib/formats/tags';
import type { Status } from './node-red';

/** Statuses share an unbounded queue on their way to the editor. */
const THROTTLE_MS = 200;
const MAX_LENGTH = 60;

const GREEN: Status = { fill: 'green', shape: 'dot' };
const YELLOW: Status = { fill: 'yellow', shape: 'ring' };
const GREY: Status = { fill: 'grey', shape: 'ring' };
/** Any other state means that the node is at work. */
const LOOKS: Readonly<Record<string, Status>> = {
  ready: { fill: 'green', shape: 'ring' },
  connecting: YELLOW,
  silence: YELLOW,
  idle: GREY,
  unread: GREY,
  waiting: GREY,
  stopped: GREY,
  closed: GREY,
};

export type Values = Readonly<Record<string, string | number>>;

/** The line under a node: its problem if it has one, and otherwise its state. */
export class StatusLine {
  private state = '';
  private values: Values = {};
  private note?: string;
  private problem?: string;
  private stopped = false;
  private shown?: string;
  private timer?: NodeJS.Timeout;

  constructor(
    private readonly template: (state: string) => string,
    private readonly show: (status: Status) => void,
  ) {}

  /** Cheap enough to call for every frame. */
  set(state: string, values: Values = {}): void {
    if (state === this.state && Object.keys(values).every((name) => values[name] === this.values[name])) return;
    this.state = state;
    this.values = values;
    this.schedule();
  }

  setNote(state: string | undefined, values: Values = {}): void {
    this.note = state && this.fill(state, values);
    this.schedule();
  }

  setProblem(problem: string | undefined): void {
    this.problem = problem;
    this.schedule();
  }

  setStopped(stopped: boolean): void {
    this.stopped = stopped;
    this.schedule();
  }

  /** A node that was built again has no status. */
  showAgain(): void {
    this.shown = undefined;
    this.schedule();
  }

  close(): void {
    clearTimeout(this.timer);
  }

  private schedule(): void {
    if (this.timer) return;
    const status = this.render();
    const text = JSON.stringify(status);
    if (text === this.shown) return;
    this.shown = text;
    this.timer = setTimeout(() => {
      this.timer = undefined;
      this.schedule();
    }, THROTTLE_MS).unref();
    this.show(status);
  }

  private render(): Status {
    if (this.stopped) return { ...GREY, text: this.template('stoppedByCommand') };
    if (this.problem) return { fill: 'red', shape: 'dot', text: shorten(this.problem) };
    if (!this.state) return {};
    const parts = this.note ? [this.fill(this.state, this.values), this.note] : [this.fill(this.state, this.values)];
    const text = parts.map((part) => shorten(part, parts.length > 1 ? 32 : MAX_LENGTH)).join(' · ');
    return { ...(LOOKS[this.state] ?? GREEN), text };
  }

  private fill(state: string, values: Values): string {
    return this.template(state).replace(/__(\w+?)__/g, (_, name: string) => String(values[name]));
  }
}

function shorten(text: string, limit: number = MAX_LENGTH): string {
  const line = oneLine(text);
  // The start says what is wrong, and the folders of a path would crowd it out.
  const brief = line.length > limit ? line.replace(/(?<= )(?:[A-Z]:)?(?:[/\\][^/\\ ]+)+[/\\]/g, '') : line;
  return brief.length > limit ? `${brief.slice(0, limit - 1)}…` : brief;
}
