import { definitions } from './definitions';
import type { NodeRed } from './kit/node-red';
import { registerNodes } from './kit/register';

export = (RED: NodeRed): void => registerNodes(RED, definitions);
