import type { NodeRed } from './kit/node-red';
import { registerNodes } from './kit/register';
import { schemas } from './schemas';

export = (RED: NodeRed): void => registerNodes(RED, schemas);
