// Builds the page from nodes and never from markup, so that whatever it is given stays text.
export type Content = Node | string;

export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  properties: Partial<HTMLElementTagNameMap[Tag]>,
  ...contents: Content[]
): HTMLElementTagNameMap[Tag] {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...contents);
  return node;
}

/** Changes only what differs, so that a selection or the focus survives. */
export function fill(id: string, ...contents: Content[]): void {
  const place = document.getElementById(id);
  if (place) patchChildren(place, element('div', {}, ...contents));
}

/** An element with an id is the same one wherever it has moved. Any other goes by its place. */
function patchChildren(old: Element, fresh: Element): void {
  const before = [...old.childNodes];
  const idOf = (node?: Node): string => (node instanceof Element ? node.id : '');
  const wanted = [...fresh.childNodes].map((node, k) => {
    const twin = idOf(node) ? before.find((own) => idOf(own) === idOf(node)) : before.at(k);
    return twin?.nodeName === node.nodeName && idOf(twin) === idOf(node) ? patch(twin, node) : node;
  });
  for (const node of before) if (!wanted.includes(node)) node.remove();
  const inUse = [document.activeElement, getSelection()?.anchorNode ?? null];
  wanted.forEach((node, k) => {
    // Moving a node takes the focus and the selection from it, so the others move instead.
    if (node.parentNode === old && inUse.some((own) => node.contains(own))) {
      while (old.childNodes[k] !== node) old.childNodes[k].remove();
    } else if (old.childNodes[k] !== node) old.insertBefore(node, old.childNodes.item(k));
  });
}

function patch(old: ChildNode, fresh: ChildNode): ChildNode {
  if (old instanceof Element && fresh instanceof Element) {
    for (const name of old.getAttributeNames())
      if (!fresh.hasAttribute(name)) old.removeAttribute(name);
    for (const { name, value } of fresh.attributes)
      if (old.getAttribute(name) !== value) old.setAttribute(name, value);
    patchChildren(old, fresh);
  } else if (old.nodeValue !== fresh.nodeValue) old.nodeValue = fresh.nodeValue;
  return old;
}

export interface Row {
  /** Stays the same while the row's cells change. */
  id: string;
  cells: Content[];
}

/** Each cell knows its heading, for a narrow screen to show beside it. */
export function table(head: string[], rows: Row[], ifEmpty: string): Node {
  if (rows.length === 0) return quiet(ifEmpty);
  const cell = (content: Content, k: number): Node => {
    const node = element('td', {}, content);
    node.dataset.heading = head[k];
    return node;
  };
  const headings = element('tr', {}, ...head.map((text) => element('th', {}, text)));
  const body = rows.map(({ id, cells }) => element('tr', { id }, ...cells.map(cell)));
  return element('table', {}, element('thead', {}, headings), element('tbody', {}, ...body));
}

export function quiet(text: string): Node {
  return element('p', { className: 'quiet' }, text);
}

/** The style sheet colours it by its word. */
export function stateLabel(state: string): Node {
  return element('span', { className: state }, state);
}
