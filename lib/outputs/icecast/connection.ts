import { displayTitle } from '../../formats/tags';
import type { Chunk, Encoding } from '../../stream/chunk';
import { causeOf, type Reporter } from '../../stream/reporter';
import { Countdown } from '../../stream/timing';
import type { Reply } from '../../net/request';
import { logIn, type SourceSettings } from './source-login';
import { TitleSender } from './title-sender';

/** Audio kept while logging in, so that a stream is sent from its start. */
const MAX_EARLY_SECONDS = 2;
/** The server has stopped reading if the system's buffer stays full for this long, or this much waits. */
const STALL_MS = 5000;
const MAX_BACKLOG_SECONDS = 15;
const CLOSE_LIMIT_MS = 2000;

export interface ConnectionEvents {
  connected(): void;
  /** Not called after `close`. */
  lost(message: string): void;
}

/** One connection as a source, from the login to its end. */
export class Connection {
  private reply?: Reply;
  private readonly early: Chunk[] = [];
  private closing = false;
  private readonly abort = new AbortController();
  private readonly titles: TitleSender;
  private readonly stall = new Countdown(() => this.lose('it has stopped reading'));
  private readonly loggedIn: Promise<void>;

  constructor(
    private readonly settings: SourceSettings,
    readonly encoding: Encoding,
    private readonly events: ConnectionEvents,
    reporter: Reporter,
    /** The server refuses a second source, so an earlier connection has to end first. */
    mountIsFree: Promise<unknown>,
  ) {
    this.titles = new TitleSender(settings, this.abort.signal, reporter);
    this.loggedIn = mountIsFree
      .then(() => logIn(settings, encoding, this.abort.signal))
      .then(
        (reply) => this.begin(reply),
        (error: unknown) => this.fail(causeOf(error)),
      );
  }

  get congested(): boolean {
    return this.reply ? this.reply.socket.writableNeedDrain : this.earlySeconds > MAX_EARLY_SECONDS / 2;
  }

  write(chunk: Chunk): void {
    if (!this.reply) {
      this.early.push(chunk);
      while (this.earlySeconds > MAX_EARLY_SECONDS) this.early.shift();
      return;
    }
    const { socket } = this.reply;
    this.titles.set(displayTitle(chunk.tags));
    if (!socket.write(chunk.data) && !this.stall.running) this.stall.start(STALL_MS);
    if (socket.writableLength > MAX_BACKLOG_SECONDS * 125 * chunk.encoding.bitrate) this.lose('it reads too slowly');
  }

  /** Sends what is left, if the server takes it soon. */
  async close(): Promise<void> {
    this.closing = true;
    const limit = new Countdown(() => this.release());
    limit.start(CLOSE_LIMIT_MS);
    await this.loggedIn;
    const socket = this.reply?.socket;
    if (socket && !socket.closed) await new Promise((closed) => socket.end().once('close', closed));
    limit.stop();
    this.release();
  }

  private get earlySeconds(): number {
    return this.early.reduce((sum, chunk) => sum + chunk.samples, 0) / this.encoding.rate;
  }

  private begin(reply: Reply): void {
    this.reply = reply;
    if (this.abort.signal.aborted) return this.release();
    reply.socket.resume();
    reply.socket.on('drain', () => this.stall.stop());
    reply.socket.on('error', (error) => this.lose(causeOf(error)));
    reply.socket.on('close', () => this.lose('it closed the connection'));
    if (this.encoding.header) reply.socket.write(this.encoding.header);
    if (!this.closing) this.events.connected();
    for (const chunk of this.early.splice(0)) this.write(chunk);
  }

  private lose(cause: string): void {
    this.fail(`Lost ${this.settings.host}:${this.settings.port}: ${cause}.`);
  }

  private fail(message: string): void {
    if (this.abort.signal.aborted) return;
    this.release();
    if (!this.closing) this.events.lost(message);
  }

  private release(): void {
    this.abort.abort();
    this.stall.stop();
    this.reply?.reset();
  }
}
