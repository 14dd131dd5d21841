import { causeOf } from '../../lib/stream/reporter';
import { addRoutes } from '../admin/routes';
import type { Definition } from './definition';
import { followDeploys } from './deploys';
import { Keeper } from './keeper';
import type { Delivery, NodeConfig, NodeRed, RedNode } from './node-red';

const HOOK = 'preDeliver.airchain';
/** One for each runtime, however often the package is registered with it. */
const keepers = new WeakMap<object, Keeper>();

export function registerNodes(RED: NodeRed, definitions: readonly Definition[]): void {
  const keeper = keepers.get(RED.events) ?? start(RED);
  addRoutes(RED, definitions, keeper);
  for (const definition of definitions) {
    const secrets = Object.entries(definition.schema.properties).filter(([, property]) => property.secret);
    const credentials = Object.fromEntries(secrets.map(([name]) => [name, { type: 'password' }]));
    RED.nodes.registerType(definition.schema.type, shellFor(RED, definition, keeper), { credentials });
  }
}

function start(RED: NodeRed): Keeper {
  const keeper = new Keeper(RED);
  keepers.set(RED.events, keeper);
  followDeploys(RED, keeper);
  RED.hooks?.remove(HOOK);
  RED.hooks?.add(HOOK, separateSamples);
  return keeper;
}

/** A cloned Buffer shares its bytes, so a Function node that works in place would change the other branches too. */
function separateSamples({ msg, cloneMessage }: Delivery): void {
  if (cloneMessage && msg.audio && Buffer.isBuffer(msg.payload)) msg.payload = Buffer.from(msg.payload);
}

/** The Node-RED node is only a shell round what the keeper holds. */
function shellFor(RED: NodeRed, definition: Definition, keeper: Keeper): (this: RedNode, config: NodeConfig) => void {
  // With `copy` a source gives encoded audio, which makes it another kind of node to the keeper and the wire.
  const encoded: Definition = { ...definition, schema: { ...definition.schema, gives: 'encoded' } };
  const copying = definition.copying ?? (definition.schema.properties.copy ? encoded : definition);
  return function Shell(this: RedNode, config: NodeConfig): void {
    RED.nodes.createNode(this, config);
    const kept = keeper.adopt(String(config.copy) === 'true' ? copying : definition, this, config);
    this.on('input', (message, _send, done) => {
      const command = kept.receive(message);
      if (!command) return done();
      command.then(
        () => done(),
        (error: unknown) => done(new Error(causeOf(error))),
      );
    });
    this.on('close', (done) => void keeper.release(kept, this).then(done));
  };
}
