import { join } from 'node:path';
import { Playlist } from '../../lib/sources/playlist';
import { isUrl } from '../../lib/sources/track-list';
import { defineNode, type Surroundings } from '../kit/definition';
import { schema } from './schema';

/** The tunes that the build synthesises, wherever the package is installed. */
const BUILT_IN = 'builtin:tunes';

function locate(source: string, { path }: Surroundings): string {
  if (source === BUILT_IN) return join(__dirname, '..', '..', 'tunes');
  if (isUrl(source) && !/^file:/i.test(source)) throw new Error('"source" must be a file or a folder on this machine.');
  return path(source);
}

export const playlist = defineNode({
  schema,
  settings: (config, surroundings) => ({ ...config, source: locate(config.source, surroundings) }),
  create: (settings, host) => new Playlist(settings, host.memory(), host.reporter),
  commands: {
    skip: (engine) => engine.skip(),
  },
});
