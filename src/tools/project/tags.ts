// Puts the inline tags of a text into its translation.
import { tokenizerOf, tokenizingOf, type Tokenizing } from '../../text/corpus/tokenize.js';
import { LexalignError } from '../../errors.js';
import { FOR_TAGS, neighbour } from './candidates.js';
import { choosePlaces, type Choice } from './choose.js';
import { linkedPair, turned } from './sentence.js';
import type { Linked, LinkedPair, ProjectOptions, Range } from './sentence.js';
import { flattened, TAG, tagTree, type Tag } from './tag-tree.js';

export interface TaggedText {
  text: string;
  /** For each pair of tags, in the order of the text that they came from: the probability that its place is right. */
  confidences: number[];
}

export interface TagOptions extends ProjectOptions {
  /** Hears of a translation that has a pair of tags or CDATA already, and so stays as it is. */
  onTagged?: () => void;
}

/** More would take too long to place, and are no sentence. */
const MOST_TAGS = 1000;

/**
 * No tag may fall inside a reference such as `&amp;`. And where only tags parted two words, as in
 * `<li>end.</li><li>Start`, a translation without tags has them joined.
 */
const PROTECTED = [/&#?\w+;/, /(?<=\p{Ll})[.:](?=\p{Lu})/u, /(?<=\p{Ll}{3})\p{Lu}[\p{Ll}\p{M}]+/u];

/** The model sees no tag. */
export function tokenizingForTags(given: Tokenizing): Tokenizing {
  const { markup = [], protect = [], wordChars } = given;
  // A model's own pattern for tags, such as `<[^>]+>`, would also take `< b or c >` for one.
  const others = markup.map((pattern) =>
    tokenizerOf({ markup: [pattern] })('<b>')[0].isMarkup
      ? pattern.replace(/^(\(\?[ims]+\))?(.*)/s, '$1(?!<)(?:$2)')
      : pattern,
  );
  return tokenizingOf({ markup: [TAG, ...others], protect: [...protect, ...PROTECTED], wordChars });
}

/**
 * The `alignment` must be of text that was split by `tokenizing`. An empty tag or a
 * placeholder that the translation has already is not added again.
 */
export function projectTags(
  pair: readonly string[],
  alignment: Linked,
  tokenizing: Tokenizing,
  options: TagOptions,
): TaggedText {
  const [source, text] = turned(pair, options);
  const tokenizer = tokenizerOf(tokenizing);
  const [given, present] = [source, text].map((side) =>
    tokenizer(side).flatMap(({ start, end, isMarkup }): Range[] =>
      isMarkup ? [[start, end]] : [],
    ),
  );
  if (given.length + present.length > MOST_TAGS)
    throw new LexalignError(`it has more tags than the limit of ${MOST_TAGS}; split it up`);
  const own = flattened(tagTree(text, present));
  const isTagged = own.some(({ close }) => close) || text.includes('<![CDATA[');
  if (isTagged) options.onTagged?.();
  if (isTagged || given.length === 0 || text.trim() === '') return { text, confidences: [] };

  const markup = new Set([
    ...given.map((at) => source.slice(...at)),
    ...own.map((tag) => tag.open),
  ]);
  const spell = (token: string): string => (markup.has(token) ? '' : token.replace('&quot;', '"'));
  const linked = linkedPair(pair, alignment, options, spell);
  const tree = without(tagTree(source, given), own);
  const pairs = flattened(tree).filter(({ close }) => close);
  const choices = choosePlaces(
    linked,
    pairs.map(({ range }) => range),
    FOR_TAGS,
  );
  const writer = new TagWriter(linked, source, text, flattened(tree));
  pairs.forEach((tag, k) => {
    if (choices[k].confidence >= (options.minConfidence ?? 0)) writer.choices.set(tag, choices[k]);
  });
  const tagged = writer.write(tree, [0, linked.to.tokens.length], [0, text.length]);
  return { text: tagged, confidences: pairs.map((tag) => writer.written.get(tag) ?? 0) };
}

/** Takes out one empty tag for each of `present` that is spelled as it is. */
function without(tags: readonly Tag[], present: Tag[]): Tag[] {
  return tags.flatMap((tag) => {
    const twin = tag.close ? -1 : present.findIndex(({ open }) => open === tag.open);
    if (twin >= 0) present.splice(twin, 1);
    return twin >= 0 ? [] : [{ ...tag, children: without(tag.children, present) }];
  });
}

class TagWriter {
  readonly choices = new Map<Tag, Choice>();
  /** The confidence of each pair that has been written around some text. */
  readonly written = new Map<Tag, number>();
  private readonly strays: Tag[];

  constructor(
    private readonly linked: LinkedPair,
    private readonly source: string,
    private readonly text: string,
    all: readonly Tag[],
  ) {
    this.strays = all.filter(({ isStray }) => isStray);
  }

  /** A stretch of the translation, in `tokens` and in characters, with `tags` inside it. */
  write(tags: readonly Tag[], tokens: Range, [from, to]: Range): string {
    const { places } = this.linked.to;
    const isEmpty = tokens[0] === tokens[1];
    const ranges = tags.map((tag) => (isEmpty ? undefined : this.choices.get(tag)?.range));
    const placed = tags.map((tag, k) => {
      const range = ranges[k];
      if (range) return { tag, range, start: places[range[0]][0], end: places[range[1] - 1][1] };
      const at = isEmpty ? from : Math.min(to, Math.max(from, this.pointFor(tag, tokens, ranges)));
      return { tag, range, start: at, end: at };
    });
    placed.sort((a, b) => a.start - b.start || a.end - b.end);

    let result = '';
    let at = from;
    for (const { tag, range, start, end } of placed) {
      if (range) this.written.set(tag, this.choices.get(tag)?.confidence ?? 0);
      // Tags without a partner keep their order, so that none closes before it opens.
      const { open, close = '' } = (tag.isStray && this.strays.shift()) || tag;
      result += this.text.slice(at, start) + open;
      result += this.write(tag.children, range ?? [0, 0], [start, end]) + close;
      at = end;
    }
    return result + this.text.slice(at, to);
  }

  /** Where a tag that holds no text goes: between the translations of its neighbours, and inside none of `taken`. */
  private pointFor({ range }: Tag, [first, last]: Range, taken: (Range | undefined)[]): number {
    const { linked, source, text } = this;
    const { from, to, links } = linked;
    const own = [range[0], range[1] - 1].map((at) => from.places.findIndex(([, end]) => end > at));
    const left = neighbour(from, own[0], -1);
    const right = neighbour(from, own[1], 1);
    const spaceBefore =
      left >= 0 && /\s/.test(source.slice(from.places[left][1], range[0]).replace(/<[^>]*>/g, ''));
    const spaceAfter = /^(<[^>]*>)*\s/.test(source.slice(range[1]));

    // Gap g lies before token g. A tag clings to a word that no space parts it from.
    const [scores, order] = [0, 1].map(() => new Float64Array(to.tokens.length + 1));
    for (const [i, j, posterior] of links) {
      if (i === left) scores[j + 1] += posterior * (spaceBefore ? 1 : 2);
      if (i === right) scores[j] += posterior * (spaceAfter || !spaceBefore ? 1 : 2);
      order[j + 1] += (i <= left ? posterior : -posterior) / from.tokens.length;
    }
    // Otherwise it goes where the fewest links cross it.
    for (let gap = 1; gap < scores.length; gap++) scores[gap] += order[gap] += order[gap - 1];
    if (left < 0) scores[0] += 3;
    if (right === from.tokens.length) scores[to.tokens.length] += 3;

    let best = { score: -Infinity, at: 0 };
    for (let gap = first; gap <= last; gap++) {
      if (taken.some((other) => other && other[0] < gap && gap < other[1])) continue;
      const start = to.places[gap - 1]?.[1] ?? 0;
      const end = to.places.at(gap)?.[0] ?? text.length;
      // A placeholder that was taken out of the translation leaves the spaces that were around it.
      const isHole =
        end - start > 1 || (end > start && (gap === 0 || /^[.,]?$/.test(text.charAt(end))));
      const score = scores[gap] + (isHole && (left < 0 ? spaceAfter : spaceBefore) ? 4 : 0);
      const at = !spaceBefore ? start : spaceAfter ? Math.min(end, start + 1) : end;
      if (score > best.score) best = { score, at };
    }
    return best.at;
  }
}
