import { Server } from '../../lib/server/server';
import { defineNode } from '../kit/definition';
import { schema } from './schema';

export const server = defineNode({
  schema,
  settings: (config) => config,
  create: (settings) => new Server(settings),
});
