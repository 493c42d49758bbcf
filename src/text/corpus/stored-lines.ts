import { pick } from '../../runtime/arrays/arrays.js';
import { readBlock, type Allocate } from '../../runtime/arrays/block.js';
import type { Corpus, Selection, Sentences, StoredLines } from './corpus.js';

/** The lines in the corpus's own word ids. Those that are not selected are empty. */
export function sentencesOf({ sentences, ids, only }: StoredLines, room?: Allocate): Sentences {
  const all = readBlock(sentences, room);
  const selected = only ? select(all, only) : all;
  if (!ids) return selected;
  const { source, target } = readBlock(ids);
  return {
    ...selected,
    sourceWords: pick(source, selected.sourceWords),
    targetWords: pick(target, selected.targetWords),
  };
}

/** Names the lines, for what is kept about them. */
export function nameOf({ sentences, only }: StoredLines): string {
  return only ? `${sentences.id} ${JSON.stringify(only)}` : sentences.id;
}

/** The tokens on the longer side of a line. */
function lengthOf({ sourceStarts, targetStarts }: Sentences, line: number): number {
  return Math.max(
    sourceStarts[line + 1] - sourceStarts[line],
    targetStarts[line + 1] - targetStarts[line],
  );
}

export function longestIn(sentences: Sentences): number {
  let longest = 0;
  for (let line = 0; line + 1 < sentences.sourceStarts.length; line++) {
    longest = Math.max(longest, lengthOf(sentences, line));
  }
  return longest;
}

function select(sentences: Sentences, { lengths, runs, lines }: Selection): Sentences {
  const isKept = new Uint8Array(sentences.sourceStarts.length - 1);
  if (lines) for (const line of lines) isKept[line] = 1;
  else for (const [from, to] of runs ?? [[0, isKept.length]]) isKept.fill(1, from, to);
  for (let line = 0; lengths && line < isKept.length; line++) {
    const length = lengthOf(sentences, line);
    if (length < lengths[0] || length > lengths[1]) isKept[line] = 0;
  }
  return onlyLines(sentences, isKept);
}

/** Empties the lines that have a 0 in `isKept`. */
export function onlyLines(sentences: Sentences, isKept: Uint8Array): Sentences {
  if (!isKept.includes(0)) return sentences;
  const kept = { ...sentences };
  for (const side of ['source', 'target'] as const) {
    const [starts, words] = [`${side}Starts`, `${side}Words`] as const;
    [kept[starts], kept[words]] = keep(sentences[starts], sentences[words], isKept);
    const [from, spellings] = [`${side}SpellingStarts`, `${side}Spellings`] as const;
    if (sentences[from] && sentences[spellings])
      [kept[from], kept[spellings]] = keep(sentences[from], sentences[spellings], isKept);
  }
  return kept;
}

function keep<Items extends Uint8Array | Uint32Array>(
  allStarts: Uint32Array,
  allItems: Items,
  isKept: Uint8Array,
): [starts: Uint32Array, items: Items] {
  const starts = new Uint32Array(allStarts.length);
  for (let line = 0; line < isKept.length; line++) {
    starts[line + 1] = starts[line] + isKept[line] * (allStarts[line + 1] - allStarts[line]);
  }
  const items = allItems.slice(0, starts[isKept.length]) as Items;
  for (let line = 0; line < isKept.length; line++) {
    const shift = allStarts[line] - starts[line];
    for (let k = starts[line]; k < starts[line + 1]; k++) items[k] = allItems[k + shift];
  }
  return [starts, items];
}

/** The lines of each partition in turn. */
export function* allSentences({ partitions }: Corpus): Generator<Sentences, void> {
  for (const partition of partitions) yield sentencesOf(partition);
}
