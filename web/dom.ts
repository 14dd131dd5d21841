// The pages set names and titles only as textContent, and use relative addresses so that they work behind a proxy.

/** For an element that the page is known to have. */
export function find<E extends HTMLElement = HTMLElement>(selector: string, within: ParentNode = document): E {
  return within.querySelector<E>(selector)!;
}

export function copyOfTemplate(selector: string): HTMLElement {
  return find<HTMLTemplateElement>(selector).content.firstElementChild!.cloneNode(true) as HTMLElement;
}

/** Leaves the same text alone, which a screen reader would otherwise read out again. */
export function setText(element: HTMLElement, text: string): void {
  if (element.textContent !== text) element.textContent = text;
}
