import { isDeepStrictEqual } from 'node:util';
import { type Chunk, continues, type Sink } from '../../stream/chunk';
import type { Reporter } from '../../stream/reporter';
import { Connection } from './connection';
import type { SourceSettings } from './source-login';

/** The pause doubles with each failure up to this, or stays at the user's delay if that is longer. */
const MAX_PAUSE_SECONDS = 10;
/** A connection that lasted this long was a success, so the count of failures starts again. */
const STABLE_MS = 2000;

export interface IcecastSettings {
  readonly source: SourceSettings;
  readonly reconnectDelay: number;
  /** 0 is no limit. */
  readonly reconnectAttempts: number;
}

/** Sends a stream to an Icecast server. Audio that comes while there is no connection is dropped. */
export class IcecastOutput implements Sink {
  private connection?: Connection;
  private connectedAt?: number;
  private failures = 0;
  private retryAt = 0;
  private closing: Promise<void> = Promise.resolve();

  constructor(
    private settings: IcecastSettings,
    private readonly reporter: Reporter,
  ) {
    reporter.status('waiting');
  }

  update(settings: IcecastSettings): void {
    if (!isDeepStrictEqual(settings.source, this.settings.source)) this.disconnect('the settings changed');
    this.settings = settings;
    this.tryAgain();
  }

  reconnect(): void {
    this.disconnect('by command');
    this.tryAgain();
  }

  write(chunk: Chunk): void {
    if (this.connection && !continues(this.connection.encoding, chunk.encoding)) this.disconnect('the format changed');
    if (!this.connection && performance.now() >= this.retryAt) this.connect(chunk);
    this.connection?.write(chunk);
  }

  end(): void {
    this.disconnect('the stream ended');
    this.reporter.status('waiting');
  }

  congested(): boolean {
    return this.failures === 0 && (this.connection?.congested ?? false);
  }

  async close(): Promise<void> {
    this.disconnect('the node was closed');
    await this.closing;
  }

  private tryAgain(): void {
    this.failures = 0;
    this.retryAt = 0;
  }

  private connect({ encoding }: Chunk): void {
    const { source } = this.settings;
    const { host, port, mount } = source;
    const connected = (): void => {
      this.connectedAt = performance.now();
      this.reporter.clear('connection');
      this.reporter.status('connected', { mount });
      this.reporter.event('connected', { host, port, mount });
    };
    this.reporter.status('connecting');
    const events = { connected, lost: (message: string): void => this.lost(message) };
    this.connection = new Connection(source, encoding, events, this.reporter, this.closing);
  }

  private lost(message: string): void {
    if (performance.now() - (this.connectedAt ?? Infinity) > STABLE_MS) this.failures = 0;
    this.forget(message);
    const { reconnectDelay, reconnectAttempts } = this.settings;
    if (reconnectAttempts > 0 && this.failures >= reconnectAttempts) {
      this.retryAt = Infinity;
      const advice = 'Deploy, or send the command "reconnect", to try again.';
      return this.reporter.fault('connection', `Gave up after ${reconnectAttempts} attempts. ${message} ${advice}`);
    }
    const pause = Math.min(reconnectDelay * 2 ** this.failures++, Math.max(reconnectDelay, MAX_PAUSE_SECONDS));
    this.retryAt = performance.now() + pause * 1000;
    this.reporter.fault('connection', message);
  }

  private disconnect(reason: string): void {
    if (this.connection) this.closing = this.connection.close();
    this.forget(reason);
  }

  private forget(reason: string): void {
    const { host, port, mount } = this.settings.source;
    if (this.connectedAt !== undefined) this.reporter.event('disconnected', { host, port, mount, reason });
    this.connection = undefined;
    this.connectedAt = undefined;
  }
}
