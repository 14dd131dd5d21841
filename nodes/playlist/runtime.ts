import { join } from 'node:path';
import { schemeOf } from '../../lib/formats/locations';
import { Playlist } from '../../lib/sources/playlist';
import { SCHEMES } from '../../lib/sources/requests/download';
import { defineNode } from '../kit/definition';
import { schema } from './schema';

/** The tunes that the build synthesises, wherever the package is installed. */
const BUILT_IN = 'builtin:tunes';

export const playlist = defineNode({
  schema,
  settings(config, { path, dataFolder }) {
    const given = config.source === BUILT_IN ? join(__dirname, '..', '..', 'tunes') : config.source;
    const source = schemeOf(given) === 'file' ? path(given) : given;
    return { ...config, source, schemes: SCHEMES, folder: path('.'), cacheFolder: dataFolder('cache') };
  },
  create: (settings, host) => new Playlist(settings, host.memory(), host.reporter),
  commands: {
    skip: (engine) => engine.skip(),
    reload: (engine) => engine.reload(),
    restart: (engine) => engine.restart(),
    upcoming: (engine) => engine.showUpcoming(),
  },
});
