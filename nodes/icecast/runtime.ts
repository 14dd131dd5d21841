import { mountPath } from '../../lib/formats/http';
import { IcecastOutput } from '../../lib/outputs/icecast/output';
import { defineNode } from '../kit/definition';
import { schema } from './schema';

export const icecast = defineNode({
  schema,
  settings: ({ reconnectDelay, reconnectAttempts, ...source }, { path }) => ({
    source: { ...source, mount: mountPath(source.mount), ca: source.ca && path(source.ca) },
    reconnectDelay,
    reconnectAttempts,
  }),
  create: (settings, { reporter }) => new IcecastOutput(settings, reporter),
  commands: {
    reconnect: (engine) => engine.reconnect(),
  },
});
