// What the link classifier sees of some lines: the two directions' posteriors, and a little about each token.
import { log } from '../../runtime/kernels/math.js';
import { wasm } from '../../runtime/kernels/wasm.js';
import { link, LinksBuilder, type Links } from '../../text/links/links.js';
import type { PartitionIndex } from '../../table/index-partition.js';
import type { Cells } from '../cells.js';
import { PLAIN_CLASSES } from '../hmm/jumps.js';

/** Its `links` are the cells that either direction gives some chance. Side 0 is the source. */
export type Evidence = Links & {
  forward: Float32Array;
  reverse: Float32Array;
} & Record<`lengths${0 | 1}`, Uint32Array> &
  Record<`tokens${0 | 1}`, Float32Array>;

/** The items of one token. */
export const [CLASS, STEM, ENDING, LOG_FREQUENCY, TOKEN_ITEMS] = [0, 1, 2, 3, 4];

/** By the table's words. See spelling.ts for the last two. */
export type WordFacts = Record<
  `${'frequency' | 'classes' | 'stems' | 'endings'}${0 | 1}`,
  Float32Array
>;

const FULL = 0xffff;
const LEAST_SUM = 0.004 * FULL;
/** The frequency of a word that training never saw. */
const LEAST_FREQUENCY = 1e-8;

/** The cells must hold `both` posteriors. The lines that are not wanted come out empty. */
export function evidenceOf(
  { pointer, size, rowOffsets }: Cells,
  view: PartitionIndex & WordFacts,
  lines: number,
  isWanted: (line: number) => boolean = () => true,
): Evidence {
  const { givenStarts, generatedStarts } = view;
  const lengthsOf = (starts: Uint32Array): Uint32Array =>
    Uint32Array.from({ length: lines }, (_, k) => (isWanted(k) ? starts[k + 1] - starts[k] : 0));
  const [lengths0, lengths1] = [givenStarts, generatedStarts].map(lengthsOf);
  const cells = new Uint32Array(wasm.memory.buffer, pointer, size);
  const [builder, both] = [new LinksBuilder(), [] as number[]];
  for (let line = 0; line < lines; line++) {
    for (let i = 0; i < lengths0[line]; i++) {
      for (let j = 0; j < lengths1[line]; j++) {
        const cell = cells[rowOffsets[generatedStarts[line] + j] + i];
        if ((cell >>> 16) + (cell & FULL) < LEAST_SUM) continue;
        builder.add(link(i, j));
        both.push(cell);
      }
    }
    builder.endLine();
  }
  return {
    ...builder.take(),
    forward: Float32Array.from(both, (cell) => (cell >>> 16) / FULL),
    reverse: Float32Array.from(both, (cell) => (cell & FULL) / FULL),
    ...{ lengths0, tokens0: tokensOf(view, 0, lengths0) },
    ...{ lengths1, tokens1: tokensOf(view, 1, lengths1) },
  };
}

function tokensOf(
  view: PartitionIndex & WordFacts,
  side: 0 | 1,
  lengths: Uint32Array,
): Float32Array {
  const role = side === 0 ? 'given' : 'generated';
  const [starts, words, ids] = [view[`${role}Starts`], view[`${role}Words`], view[`${role}Ids`]];
  const [frequency, classes] = [view[`frequency${side}`], view[`classes${side}`]];
  const [stems, endings] = [view[`stems${side}`], view[`endings${side}`]];
  const items = new Float32Array(TOKEN_ITEMS * lengths.reduce((sum, length) => sum + length, 0));
  let at = 0;
  lengths.forEach((length, line) => {
    for (let k = 0; k < length; k++, at += TOKEN_ITEMS) {
      const id = ids[words[starts[line] + k]];
      const logFrequency = (items[at + LOG_FREQUENCY] = log(frequency[id] || LEAST_FREQUENCY));
      // A word without a class of its own goes by its band of frequency.
      items[at + CLASS] =
        classes[id] >= PLAIN_CLASSES ? classes[id] : Math.floor(logFrequency / 1.5);
      items[at + STEM] = stems[id];
      items[at + ENDING] = endings[id];
    }
  });
  return items;
}
