// Reads a flow as Node-RED would start it, without Node-RED.
import { fillVariables, variableName } from '../lifecycle/variables';

const MAX_NODES = 50_000;
const MAX_SUBFLOW_DEPTH = 20;

export interface FlowNode extends Record<string, unknown> {
  readonly id: string;
  readonly type: string;
  /** The ids that each output is wired to. */
  readonly wires: string[][];
}

type Lookup = (name: string) => unknown;

/** A tab, or one instance of a subflow. */
interface Scope {
  /** What Node-RED puts before the ids of its nodes. */
  readonly prefix: string;
  readonly lookUp: Lookup;
  readonly depth: number;
}

const listOf = (value: unknown): unknown[] => (Array.isArray(value) ? value : []);
const recordsOf = (value: unknown): Record<string, unknown>[] =>
  listOf(value).map((item) => Object(item) as Record<string, unknown>);

/**
 * Gives the enabled nodes, with their variables filled in. Subflows are expanded, and both their instances and link nodes
 * become junctions.
 */
export function expandFlow(flow: unknown): FlowNode[] {
  const all = nodesIn(flow);
  const byId = new Map(all.map((node) => [node.id, node]));
  const contents = new Map<unknown, FlowNode[]>();
  for (const node of all) {
    // Nodes that were exported without their tab belong to none.
    const owner = byId.has(node.z as string) ? node.z : undefined;
    if (!contents.get(owner)?.push(node)) contents.set(owner, [node]);
  }
  const expanded: FlowNode[] = [];

  function lookupOf({ g }: FlowNode, outer: Lookup): Lookup {
    const groups = new Set([byId.get(g as string)]);
    for (const group of groups) groups.add(byId.get(group?.g as string));
    return [...groups].reduceRight((inner: Lookup, group) => withVariables(group?.env, inner), outer);
  }

  function addAll(owner: string | undefined, { prefix, lookUp, depth }: Scope): void {
    const idOf = (id: unknown): string => (byId.get(String(id))?.z === owner ? prefix : '') + String(id);
    for (const given of contents.get(owner) ?? []) {
      if (given.d === true || ['tab', 'subflow', 'group', 'comment', 'global-config'].includes(given.type)) continue;
      const own = lookupOf(given, lookUp);
      const links = given.type === 'link out' && given.mode !== 'return' ? [listOf(given.links)] : undefined;
      const wires = (links ?? given.wires).map((ids) => ids.map(idOf));
      const node = { ...fillVariables(given, own), id: prefix + given.id, wires, ...(prefix && { _alias: given.id }) };
      const subflow = byId.get(/^subflow:(.+)/.exec(given.type)?.[1] ?? '');
      if (subflow) addInstance(node, subflow, own, depth + 1);
      else expanded.push(/^link (in|out)$/.test(node.type) ? { ...node, type: 'junction' } : node);
      if (expanded.length > MAX_NODES) throw new Error('The flow has more than 50,000 nodes.');
    }
  }

  function addInstance(instance: FlowNode, subflow: FlowNode, outer: Lookup, depth: number): void {
    if (depth > MAX_SUBFLOW_DEPTH) throw new Error(`Subflows are nested more than ${MAX_SUBFLOW_DEPTH} deep.`);
    const prefix = `${instance.id}-`;
    const entries = recordsOf(recordsOf(subflow.in)[0]?.wires).map(({ id }) => prefix + String(id));
    const first = expanded.push({ ...instance, type: 'junction', wires: [entries] }) - 1;
    const variables = [
      { name: 'NR_SUBFLOW_NAME', value: instance.name },
      ...listOf(subflow.env),
      ...listOf(instance.env),
    ];
    addAll(subflow.id, { prefix, lookUp: withVariables(variables, outer), depth });

    const inner = new Map(expanded.slice(first).map((node) => [node.id, node]));
    for (const [output, { wires }] of recordsOf(subflow.out).entries()) {
      for (const { id, port = 0 } of recordsOf(wires)) {
        const from = id === subflow.id ? instance.id : prefix + String(id);
        const targets = inner.get(exitOf(from, port))?.wires[0] ?? inner.get(from)?.wires[Number(port)];
        targets?.push(exitOf(instance.id, output));
      }
      expanded.push({ id: exitOf(instance.id, output), type: 'junction', wires: [instance.wires[output] ?? []] });
    }
  }

  const global = withVariables(all.find(({ type }) => type === 'global-config')?.env, (name) => process.env[name]);
  addAll(undefined, { prefix: '', lookUp: global, depth: 0 });
  for (const tab of all.filter(({ type, disabled }) => type === 'tab' && disabled !== true))
    addAll(tab.id, { prefix: '', lookUp: withVariables(tab.env, global), depth: 0 });
  return expanded;
}

/** The id of the junction that stands for one output of a subflow instance. */
const exitOf = (instance: string, output: unknown): string => `${instance} output ${String(output)}`;

/** The admin API gives the list as `flows` in an object. */
function nodesIn(flow: unknown): FlowNode[] {
  const list = Array.isArray(flow) ? flow : (Object(flow) as { flows?: unknown }).flows;
  if (!Array.isArray(list)) throw new Error("The flow must be a list of nodes, as in Node-RED's flows.json.");
  return recordsOf(list).map((node, index) => {
    const { id, type } = node;
    if (typeof id !== 'string' || typeof type !== 'string')
      throw new Error(`Item ${index + 1} of the flow is not a node: it needs an "id" and a "type".`);
    return { ...node, id, type, wires: listOf(node.wires).map((ids) => listOf(ids).map(String)) };
  });
}

/** Credentials and JSONata have no value outside Node-RED, so they count as not set. */
function withVariables(variables: unknown, outer: Lookup): Lookup {
  const own = new Map(recordsOf(variables).map((variable) => [variable.name, variable]));
  return (name) => {
    const variable = own.get(name);
    if (!variable) return outer(name.replace(/^\$parent\./, ''));
    const { type, value } = variable;
    if (type === 'env') return outer(variableName(value) ?? String(value));
    return type === 'cred' || type === 'jsonata' ? undefined : value;
  };
}
