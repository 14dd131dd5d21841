import { mountPath } from '../../lib/formats/http';
import { Mount } from '../../lib/server/mount';
import { Server } from '../../lib/server/server';
import { defineNode } from '../kit/definition';
import { schema } from './schema';

export const mount = defineNode({
  schema,
  settings: (config, { configNode }) => ({
    ...config,
    server: configNode(config.server, Server),
    mount: mountPath(config.mount),
  }),
  create: (settings, { reporter }) => new Mount(settings, reporter),
});
