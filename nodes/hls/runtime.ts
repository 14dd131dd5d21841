import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { mountPath } from '../../lib/formats/http';
import { Hls, type HlsSettings } from '../../lib/outputs/hls/hls';
import { tryBucket, tryFolder } from '../../lib/outputs/trials';
import { HlsMount, type HlsMountSettings } from '../../lib/server/hls-mount';
import { Server } from '../../lib/server/server';
import type { Sink, Sinks } from '../../lib/stream/chunk';
import type { Readings } from '../../lib/stream/readings';
import { defineNode, type Host } from '../kit/definition';
import { listenerRule } from '../kit/doors';
import { s3Settings } from '../kit/s3';
import { schema } from './schema';

interface Settings {
  readonly stream: HlsSettings;
  readonly mount?: HlsMountSettings;
}

/** The stream, and its path on a server if it has one. */
class HlsNode implements Sinks {
  mount?: HlsMount;
  private readonly stream: Hls;

  constructor(
    settings: Settings,
    private readonly host: Host,
  ) {
    this.stream = new Hls(settings.stream, host.memory(), host.reporter);
    this.update(settings);
  }

  update({ stream, mount }: Settings): void {
    this.stream.update(stream);
    if (mount) (this.mount ??= new HlsMount(mount, this.stream, this.host.reporter)).update(mount);
    else void this.closeMount();
  }

  setSources(sources: readonly { id: string; name: string }[]): void {
    this.stream.setSources(sources);
  }

  sinkFor(id: string): Sink {
    return this.stream.sinkFor(id);
  }

  readings(): Readings {
    return this.mount ? { listeners: this.mount.listeners } : {};
  }

  async close(): Promise<void> {
    await Promise.all([this.stream.close(), this.closeMount()]);
  }

  private async closeMount(): Promise<void> {
    const { mount } = this;
    this.mount = undefined;
    this.host.reporter.clear('server');
    await mount?.close();
  }
}

export const definition = defineNode({
  schema,
  settings(config, surroundings): Settings {
    const { s3Url, segmentName } = config;
    if (!segmentName.includes('{{stream}}') || !segmentName.includes('{{position}}')) {
      throw new Error(
        '"segmentName" must have {{stream}} and {{position}} in it, so that no two segments have one name.',
      );
    }
    const own = join(
      surroundings.dataFolder('hls') ?? join(tmpdir(), 'airchain-hls'),
      encodeURIComponent(surroundings.nodeId),
    );
    const folder = config.folder ? surroundings.path(config.folder) : own;
    const stream = { ...config, folder, s3: s3Url ? s3Settings(s3Url, config) : undefined };
    if (!config.server) return { stream };
    const server = surroundings.configNode(config.server, Server);
    const path = mountPath(config.path).replace(/\/?$/, '/');
    return { stream, mount: { ...config, server, path, listenerRule: listenerRule(config, surroundings) } };
  },
  create: (settings, host) => new HlsNode(settings, host),
  commands: {
    allow: ({ mount }, payload) => mount?.doors.questions.answer(true, payload),
    deny: ({ mount }, payload) => mount?.doors.questions.answer(false, payload),
  },
  async test(config, { surroundings, signal }) {
    const { folder, s3Url } = config;
    if (folder) await tryFolder(surroundings.path(folder));
    if (s3Url) await tryBucket(s3Settings(s3Url, config), signal);
    return [...(folder ? (['folder'] as const) : []), ...(s3Url ? (['bucket'] as const) : [])];
  },
});
