import { createServer, type Server as NetServer, type Socket } from 'node:net';
import { causeOf, codeOf, type Reporter } from '../stream/reporter';
import { Backoff, Signal } from '../stream/timing';
import { NOW_PLAYING_PATH, PAGE, PAGE_HEADERS } from './player-page';
import { readRequest, type Request, respond } from './request';

const CLOSE_LIMIT_MS = 500;

export interface ServerSettings {
  /** Empty for every address of the machine. */
  readonly host: string;
  readonly port: number;
  /** 0 is no limit. */
  readonly maxListeners: number;
}

export interface MountSummary {
  readonly mount: string;
  readonly name: string;
  readonly description: string;
  readonly title: string;
  readonly listeners: number;
}

/** What the server needs of a mount. */
export interface Served {
  readonly path: string;
  readonly listeners: number;
  /** A config node has no status of its own, so the server's faults show on its mounts. */
  readonly reporter: Reporter;
  serve(request: Request): void;
  summary(): MountSummary | undefined;
}

/** Listens on a port, and hands each request to its mount. */
export class Server {
  private readonly mounts = new Set<Served>();
  private readonly sockets = new Set<Socket>();
  private readonly socketClosed = new Signal();
  private listening?: NetServer;
  private problem?: string;
  private retry?: NodeJS.Timeout;
  private readonly backoff = new Backoff(100, 2000);

  constructor(private settings: ServerSettings) {}

  /** Connections that are open stay, also when the port changes. */
  update(settings: ServerSettings): void {
    const moved = settings.host !== this.settings.host || settings.port !== this.settings.port;
    this.settings = settings;
    if (moved) this.stopListening();
  }

  /** Called once the nodes that a deploy removed have let go of their ports and paths. */
  deployed(): void {
    if (!this.listening) this.listen();
    this.showProblems();
  }

  add(mount: Served): void {
    this.mounts.add(mount);
  }

  remove(mount: Served): void {
    this.mounts.delete(mount);
  }

  async close(): Promise<void> {
    this.stopListening();
    await this.socketClosed.until(() => this.sockets.size === 0, CLOSE_LIMIT_MS);
    for (const socket of this.sockets) socket.destroy();
  }

  private listen(): void {
    this.stopListening();
    const { host, port } = this.settings;
    const server = createServer({ noDelay: true }, (socket) => this.accept(socket));
    this.listening = server;
    server.on('error', (error) => {
      // An error while accepting, such as having no descriptors left, concerns that connection alone.
      if (server.listening || server !== this.listening) return;
      this.problem = `Cannot listen on ${host || 'port '}${host && ':'}${port}: ${advice(error)}.`;
      this.showProblems();
      this.retry = setTimeout(() => this.listen(), this.backoff.next());
    });
    server.listen({ host: host || undefined, port }, () => {
      if (server !== this.listening) return void server.close();
      this.problem = undefined;
      this.backoff.reset();
      this.showProblems();
    });
  }

  private stopListening(): void {
    clearTimeout(this.retry);
    this.listening?.close();
    this.listening = undefined;
  }

  private showProblems(): void {
    for (const mount of this.mounts) {
      const taken = this.mountAt(mount.path) !== mount;
      const problem = taken ? `Another node serves ${mount.path} already. Change the mount.` : this.problem;
      if (problem) mount.reporter.fault('server', problem);
      else mount.reporter.clear('server');
    }
  }

  private mountAt(path: string): Served | undefined {
    return [...this.mounts].find((mount) => mount.path === path);
  }

  private accept(socket: Socket): void {
    this.sockets.add(socket);
    socket.on('error', () => socket.destroy());
    socket.on('close', () => {
      this.sockets.delete(socket);
      this.socketClosed.notify();
    });
    readRequest(socket, (request) => this.route(request));
  }

  private route(request: Request): void {
    if (request.method !== 'GET' && request.method !== 'HEAD') {
      return respond(request, 405, 'This server only serves listeners.', { Allow: 'GET, HEAD' });
    }
    const mount = this.mountAt(request.path);
    if (mount) return this.full ? respond(request, 503, 'This server is full.') : mount.serve(request);
    if (request.path === '/') return respond(request, 200, PAGE, PAGE_HEADERS);
    if (request.path !== NOW_PLAYING_PATH) return respond(request, 404, 'There is no such stream.');

    const served = [...this.mounts].filter((each) => this.mountAt(each.path) === each);
    const body = JSON.stringify(served.flatMap((each) => each.summary() ?? []));
    respond(request, 200, body, { 'Content-Type': 'application/json', 'Access-Control-Allow-Origin': '*' });
  }

  private get full(): boolean {
    const { maxListeners } = this.settings;
    return maxListeners > 0 && [...this.mounts].reduce((sum, mount) => sum + mount.listeners, 0) >= maxListeners;
  }
}

function advice(error: unknown): string {
  const code = codeOf(error);
  if (code === 'EADDRINUSE') return "the port is in use. Change the server's port, or stop the program that has it";
  if (code === 'EACCES') return 'permission denied. Choose a port above 1023';
  if (code === 'EADDRNOTAVAIL') return "this machine does not have that address. Change or clear the server's host";
  return `${causeOf(error)}. Check the server's host and port`;
}
