import { defineNode } from '../../../host/lifecycle/definition';
import { Console } from '../../../lib/control/console/console';
import { tryPort } from '../../../lib/net/port';
import { schema } from './schema';

export const definition = defineNode({
  schema,
  create: (settings, { controlRegistry, reporter }) => new Console(settings, controlRegistry, reporter),
  async test(config, { running }) {
    if (running?.port.listensOn(config.port)) return ['listening'];
    await tryPort(config);
    return ['port'];
  },
});
