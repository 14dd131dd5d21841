import { originOf, PushConnection } from '../../lib/outputs/push';
import { Uplink } from '../../lib/outputs/uplink';
import { defineNode } from '../kit/definition';
import { schema } from './schema';

export const push = defineNode({
  schema,
  settings({ url, ...reconnection }) {
    const target = url.trim();
    if (!URL.canParse(target)) throw new Error('"url" is not a valid URL.');
    const { hostname, port } = new URL(target);
    return { ...reconnection, target, where: { host: hostname, port: Number(port), mount: originOf(target) } };
  },
  create: (settings, { reporter }) =>
    new Uplink(settings, (url, first, events) => new PushConnection(url, first, events, reporter), reporter),
  commands: {
    reconnect: (engine) => engine.reconnect(),
  },
});
