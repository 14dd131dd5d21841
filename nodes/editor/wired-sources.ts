import { type EditorNode, schemaOf } from './red';

/** The audio nodes that reach a node, through any links, junctions and Function nodes, top to bottom. */
export function wiredSources(node: EditorNode): EditorNode[] {
  const found = new Set<EditorNode>();
  const passed = new Set([node]);
  for (const target of passed) {
    for (const { source, sourcePort } of RED.nodes.filterLinks({ target })) {
      if (givesAudio(source.type, sourcePort)) found.add(source);
      else if (!schemaOf(source.type)) passed.add(source);
    }
    if (target.type !== 'link in') continue;
    for (const id of (target.links as string[] | undefined) ?? []) {
      const linkOut = RED.nodes.node(id);
      if (linkOut) passed.add(linkOut);
    }
  }
  return [...found].sort((a, b) => a.y - b.y);
}

/** The order that a list has after the wiring changed. A new input takes the place of one that was unwired. */
export function reconcile(listed: readonly string[], wired: readonly string[]): string[] {
  const added = wired.filter((id) => !listed.includes(id));
  return [...listed.map((id) => (wired.includes(id) ? id : (added.shift() ?? id))), ...added];
}

function givesAudio(type: string, port: number): boolean {
  if (!type.startsWith('subflow:')) return port === 0 && schemaOf(type)?.gives === 'audio';
  let holdsAudioNode = false;
  RED.nodes.eachNode((inner) => {
    holdsAudioNode ||= `subflow:${String(inner.z)}` === type && givesAudio(inner.type, 0);
  });
  return holdsAudioNode;
}
