import type { Schema } from '../kit/schema';

export interface EditorNode extends Record<string, unknown> {
  readonly id: string;
  readonly type: string;
  readonly name?: string;
  readonly y: number;
  readonly _def: { readonly label?: string | (() => string) };
  readonly _: Translate;
}

export type Translate = (key: string, values?: object) => string;

export interface Link {
  readonly source: EditorNode;
  readonly sourcePort: number;
}

declare global {
  /** Every node's schema, put here by the build. */
  const SCHEMAS: readonly Schema[];

  /** The parts of the editor's API that this package uses. */
  const RED: {
    readonly nodes: {
      registerType(type: string, definition: object): void;
      node(id: string): EditorNode | undefined;
      eachNode(visit: (node: EditorNode) => void): void;
      filterLinks(filter: { target: EditorNode }): Link[];
      subflow(id: string): { readonly name: string } | undefined;
      dirty(): boolean;
    };
    readonly events: { on(name: string, handler: () => void): void };
  };

  interface JQuery {
    editableList(options: object): JQuery;
    editableList(method: 'addItems', items: readonly unknown[]): void;
  }
}

export function schemaOf(type: string): Schema | undefined {
  return SCHEMAS.find((schema) => schema.type === type);
}
