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

/** Leaves what has not changed alone, so that a selection or the focus survives. */
export function fill(id: string, ...contents: Content[]): void {
  const place = document.getElementById(id);
  const fresh = element('div', {}, ...contents);
  if (place?.innerHTML !== fresh.innerHTML) place?.replaceChildren(...fresh.childNodes);
}

export function table(head: string[], rows: Content[][], ifEmpty: string): Node {
  if (rows.length === 0) return element('p', { className: 'quiet' }, ifEmpty);
  const row = (tag: 'th' | 'td', cells: Content[]): Node =>
    element('tr', {}, ...cells.map((cell) => element(tag, {}, cell)));
  const body = element('tbody', {}, ...rows.map((cells) => row('td', cells)));
  return element('table', {}, element('thead', {}, row('th', head)), body);
}

/** The style sheet colours it by its word. */
export function stateLabel(state: string): Node {
  return element('span', { className: state }, state);
}
