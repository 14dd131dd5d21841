import { setTimeout as sleep } from 'node:timers/promises';
import { encodeComponent } from '../../formats/http';
import { icyTitle } from '../../formats/icy';
import { causeOf, type Reporter } from '../../stream/reporter';
import { Backoff } from '../../stream/timing';
import { request } from '../../net/request';
import type { SourceSettings } from './source-login';

/** Icecast accepts a source a moment before it accepts its titles, so the first failures say nothing. */
const QUIET_FAILURES = 3;

/** Keeps the title of one connection's mount up to date, one request at a time. */
export class TitleSender {
  private wanted = '';
  private sent = '';
  private sending = false;

  constructor(
    private readonly settings: SourceSettings,
    private readonly signal: AbortSignal,
    private readonly reporter: Reporter,
  ) {}

  set(title: string): void {
    this.wanted = title;
    if (!this.sending && title !== this.sent) void this.catchUp();
  }

  private async catchUp(): Promise<void> {
    this.sending = true;
    const backoff = new Backoff(100, 30_000);
    for (let failures = 0; this.wanted !== this.sent && !this.signal.aborted;) {
      try {
        await this.send(this.wanted);
      } catch (error) {
        if (++failures > QUIET_FAILURES) this.reporter.warn(`The server did not take the title: ${causeOf(error)}.`);
        await sleep(backoff.next(), undefined, { signal: this.signal }).catch(() => undefined);
      }
    }
    this.sending = false;
  }

  private async send(title: string): Promise<void> {
    // Icecast ignores an empty title, and would go on showing the old one.
    const song = encodeComponent(icyTitle(title) || ' ');
    const query = `mode=updinfo&mount=${encodeComponent(this.settings.mount)}&charset=UTF-8&song=${song}`;
    const reply = await request(this.settings, `GET /admin/metadata?${query} HTTP/1.0`, {}, this.signal);
    reply.socket.destroy();
    if (reply.status !== 200) throw new Error(`it answered ${reply.status}`);
    this.sent = title;
  }
}
