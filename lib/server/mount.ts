import { type Chunk, continues, type Sink } from '../stream/chunk';
import type { Reporter } from '../stream/reporter';
import { Broadcast } from './broadcast';
import { ICY_INTERVAL, Listener } from './listener';
import { finish, type Request, respond, responseHead } from './request';
import type { MountSummary, Served, Server } from './server';

export interface MountSettings {
  readonly server: Server;
  readonly mount: string;
  readonly streamName: string;
  readonly genre: string;
  readonly description: string;
  /** Seconds of past audio that a new listener gets at once. */
  readonly burst: number;
  /** 0 is no limit. */
  readonly maxListeners: number;
}

/** Serves one stream to listeners at a path of a server. */
export class Mount implements Sink, Served {
  private broadcast?: Broadcast;

  constructor(
    private settings: MountSettings,
    readonly reporter: Reporter,
  ) {
    settings.server.add(this);
    this.showStatus();
  }

  get path(): string {
    return this.settings.mount;
  }

  get listeners(): number {
    return this.broadcast?.listeners.size ?? 0;
  }

  update(settings: MountSettings): void {
    const old = this.settings;
    this.settings = settings;
    if (settings.server === old.server && settings.mount === old.mount) return;
    old.server.remove(this);
    settings.server.add(this);
  }

  write(chunk: Chunk): void {
    if (this.broadcast && !continues(this.broadcast.encoding, chunk.encoding)) this.end();
    if (!this.broadcast) {
      this.broadcast = new Broadcast(chunk.encoding);
      this.showStatus();
    }
    this.broadcast.write(chunk, this.settings.burst);
  }

  end(): void {
    this.broadcast?.end();
    this.broadcast = undefined;
    this.showStatus();
  }

  close(): void {
    this.end();
    this.settings.server.remove(this);
  }

  summary(): MountSummary | undefined {
    if (!this.broadcast) return undefined;
    const { mount, streamName, description } = this.settings;
    return { mount, name: streamName, description, title: this.broadcast.title, listeners: this.listeners };
  }

  serve(request: Request): void {
    const { broadcast } = this;
    const { maxListeners, streamName, genre, description } = this.settings;
    if (!broadcast) return respond(request, 404, 'This stream is not on air.');
    if (maxListeners > 0 && this.listeners >= maxListeners) return respond(request, 503, 'This stream is full.');

    const wantsTitles = Number(request.headers.get('icy-metadata')) > 0;
    const head = responseHead(200, {
      'Content-Type': broadcast.encoding.mime,
      'Access-Control-Allow-Origin': '*',
      'icy-name': streamName,
      'icy-genre': genre,
      'icy-description': description,
      'icy-br': broadcast.encoding.bitrate,
      'icy-metaint': wantsTitles ? ICY_INTERVAL : undefined,
    });
    if (request.method === 'HEAD') return finish(request.socket, head);

    const listener = new Listener(request.socket, wantsTitles);
    request.socket.write(head);
    request.socket.once('close', () => broadcast.listeners.delete(listener) && this.countChanged());
    broadcast.join(listener);
    this.countChanged();
  }

  private countChanged(): void {
    this.reporter.event('listeners', { mount: this.path, listeners: this.listeners });
    this.showStatus();
  }

  private showStatus(): void {
    this.reporter.status(this.broadcast ? 'onAir' : 'waiting', { listeners: this.listeners });
  }
}
