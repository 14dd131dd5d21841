import { mkdir, readdir, rename, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { fileHeaders } from '../../formats/hls/m3u8';
import { encodeComponent } from '../../formats/http';
import { shown } from '../../formats/locations';
import { causeOf } from '../../stream/reporter';
import type { Store } from './mirror';

const REQUEST_LIMIT_MS = 15_000;

export interface S3Settings {
  /** Of the bucket, with any prefix. */
  readonly url: string;
  readonly region: string;
  readonly accessKeyId: string;
  readonly secretAccessKey: string;
}

export function folderStore(folder: string): Store {
  // A fixed name, so that a draft which a crash has left goes with its file.
  const draftOf = (name: string): string => join(folder, `.${name}.part`);
  return {
    kind: 'folder',
    pathOf: (name) => join(folder, name),
    async put(name, data) {
      await writeFile(draftOf(name), data);
      await rename(draftOf(name), join(folder, name));
    },
    async remove(name) {
      for (const path of [join(folder, name), draftOf(name)]) await rm(path, { force: true });
    },
    async list() {
      await mkdir(folder, { recursive: true });
      return new Set(await readdir(folder));
    },
  };
}

export function s3Store({ url, ...login }: S3Settings, segmentDuration: () => number): Store {
  const urlOf = (name: string): string => `${url.replace(/\/$/, '')}/${encodeComponent(name)}`;
  async function send(name: string, init: RequestInit, closed: AbortSignal): Promise<void> {
    const { AwsClient } = await import('aws4fetch');
    const stop = new AbortController();
    const abort = (): void => stop.abort(new Error('it does not answer'));
    const limit = setTimeout(abort, REQUEST_LIMIT_MS);
    closed.addEventListener('abort', abort);
    try {
      const reply = await new AwsClient({ ...login, service: 's3', retries: 0 }).fetch(urlOf(name), {
        ...init,
        signal: stop.signal,
      });
      const [, code = ''] = /<Code>(\w+)</.exec(await reply.text()) ?? [];
      const isDone = reply.ok || (reply.status === 404 && init.method === 'DELETE');
      if (!isDone) throw new Error(`it answered ${reply.status} ${code}. Check the bucket, the region and the keys`);
    } catch (error) {
      throw new Error(causeOf((error as Error).cause ?? error), { cause: error });
    } finally {
      clearTimeout(limit);
      closed.removeEventListener('abort', abort);
    }
  }
  return {
    kind: 's3',
    pathOf: (name) => shown(urlOf(name)),
    put: (name, body, signal) =>
      send(name, { method: 'PUT', body, headers: fileHeaders(name, segmentDuration()) }, signal),
    remove: (name, signal) => send(name, { method: 'DELETE' }, signal),
  };
}
