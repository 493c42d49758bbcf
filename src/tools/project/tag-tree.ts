// The inline tags of a text, as a tree.
import type { Range } from './sentence.js';

const ATTRIBUTES = String.raw`(?:\s(?:"[^"<]*"|'[^'<]*'|[^<>"'])*)?`;
/** In XLIFF and TMX these hold the original document's markup, and no text. DITA's plain `ph` holds text. */
const CODE = String.raw`<(bpt|ept|it|ph)(?=\s[^>]*\b(?:id?|x|pos)=)${ATTRIBUTES}(?<!/)>[^]*?</\1>`;
export const TAG = String.raw`${CODE}|<!--[^]*?-->|</?\w[\w:.-]*${ATTRIBUTES}/?>`;

/** These come in twos with one id, and stand for the two ends of an element. */
const HALVES = new Map([
  ['bpt', 'ept'],
  ['bx', 'ex'],
  ['sc', 'ec'],
  ['sm', 'em'],
]);
const EMPTY_IN_HTML = /^(area|br|col|embed|hr|img|input|link|meta|source|track|wbr)$/i;

export interface Tag {
  /** In the text, with the tags themselves. */
  range: Range;
  readonly open: string;
  /** Absent for an empty tag, a placeholder, and a tag that has no partner. */
  close?: string;
  children: Tag[];
  /** It opens or closes something, but has no partner that it nests with. */
  isStray: boolean;
}

/** `places` are those of the text's tags and placeholders, in order. */
export function tagTree(text: string, places: readonly Range[]): Tag[] {
  // Each tag is a sibling of those before it, until a closing tag gathers them.
  const tags: Tag[] = [];
  const awaited = new Map<Tag, string>();
  for (const range of places) {
    const open = text.slice(...range);
    const { opens, closes } = roleOf(open);
    const at = closes === undefined ? -1 : tags.findLastIndex((tag) => awaited.get(tag) === closes);
    if (at >= 0) {
      const tag = tags[at];
      const children = tags.splice(at + 1);
      tags[at] = { ...tag, range: [tag.range[0], range[1]], close: open, children, isStray: false };
      continue;
    }
    const tag = { range, open, children: [], isStray: (opens ?? closes) !== undefined };
    tags.push(tag);
    if (opens !== undefined) awaited.set(tag, opens);
  }
  return tags;
}

/** Two tags are partners if one `opens` what the other `closes`. */
function roleOf(tag: string): { opens?: string; closes?: string } {
  const [, slash, name = ''] = /^<(\/?)(\w[\w:.-]*)/.exec(tag) ?? ([] as (string | undefined)[]);
  if (slash) return { closes: name.toLowerCase() };
  const ids = ['rid', 'startRef', 'i', 'id'].map(
    (key) => new RegExp(`^[^>]*\\s${key}=["']([^"']*)`).exec(tag)?.[1],
  );
  const id = ids.find((own) => own !== undefined);
  const isWhole = /\/>$|^<.*<\//s.test(tag);
  if (isWhole && HALVES.has(name)) return { opens: [HALVES.get(name), id].join() };
  if (isWhole && [...HALVES.values()].includes(name)) return { closes: [name, id].join() };
  return isWhole || !name || EMPTY_IN_HTML.test(name) ? {} : { opens: name.toLowerCase() };
}

/** Each before its children. */
export function flattened(tags: readonly Tag[]): Tag[] {
  return tags.flatMap((tag) => [tag, ...flattened(tag.children)]);
}
