import { type EditorNode, schemaOf } from './red';
import type { Widget } from './widgets';
import { reconcile, wiredSources } from './wired-sources';

/** The inputs of a node as a list to drag into order. */
export const sourcesWidget: Widget = {
  open(container, node) {
    const wired = wiredSources(node);
    const inputs = orderOf(node, wired).flatMap((id) => wired.find((source) => source.id === id) ?? []);
    if (inputs.length === 0) return void container.append($('<em>').text(node._('common.noInputs')));
    const addItem = (row: JQuery, _index: number, source: EditorNode): void => {
      row.attr('data-id', source.id).text(labelOf(source));
    };
    $('<ol>')
      .appendTo(container)
      .editableList({ addButton: false, sortable: true, scrollOnAdd: false, addItem })
      .editableList('addItems', inputs);
  },
  value: (container) =>
    container
      .find('[data-id]')
      .toArray()
      .map((row) => row.dataset.id),
};

/** Keeps each `sources` list in step with the wires, so that inserting a node changes no priority. */
export function followWiring(): void {
  let timer: number | undefined;
  const refresh = (): void => {
    // Flows that were only loaded have to stay as they are.
    if (!RED.nodes.dirty()) return;
    RED.nodes.eachNode((node) => {
      if (schemaOf(node.type)?.takes === 'several') node.sources = orderOf(node, wiredSources(node));
    });
  };
  for (const event of ['links:add', 'links:remove']) {
    RED.events.on(event, () => {
      clearTimeout(timer);
      timer = setTimeout(refresh);
    });
  }
}

function orderOf(node: EditorNode, wired: readonly EditorNode[]): string[] {
  const listed = [(node.sources as string | string[] | undefined) ?? []].flat().filter(Boolean);
  return reconcile(
    listed,
    wired.map(({ id }) => id),
  );
}

function labelOf(node: EditorNode): string {
  const { label } = node._def;
  return (typeof label === 'function' ? label.call(node) : label) ?? node.type;
}
