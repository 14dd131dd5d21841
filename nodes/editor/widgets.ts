import type { Property } from '../kit/schema';
import type { EditorNode } from './red';
import { sourcesWidget } from './sources-widget';

/** Editor code for a property that a plain field cannot show. */
export interface Widget {
  open(container: JQuery, node: EditorNode, name: string): void;
  value(container: JQuery): unknown;
}

export const WIDGETS: Readonly<Record<NonNullable<Property['widget']>, Widget>> = {
  sources: sourcesWidget,
};
