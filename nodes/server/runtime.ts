import { addressList } from '../../lib/server/reception';
import { Server } from '../../lib/server/server';
import { defineNode } from '../kit/definition';
import { schema } from './schema';

export const server = defineNode({
  schema,
  settings(config, { path }) {
    if (config.tlsPort > 0 && !config.certificate)
      throw new Error('"certificate" is not set, and the TLS port needs it.');
    const [certificate = '', key = '', accessLog = ''] = [config.certificate, config.key, config.accessLog].map(
      (file) => file && path(file),
    );
    return { ...config, certificate, key, accessLog, proxies: addressList(config.trustedProxies) };
  },
  create: (settings, { reporter }) => new Server(settings, reporter),
});
