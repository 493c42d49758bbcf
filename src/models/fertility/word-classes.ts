// Sorts one side's words into classes by the words around them. Nothing is random, so they repeat.
import { sharedArray } from '../../runtime/arrays/shared-memory.js';
import type { Sentences, Side } from '../../text/corpus/corpus.js';
import type { Context } from '../../training/context.js';
import { inSpans } from '../../runtime/kernels/in-spans.js';
import { defineKernel } from '../../runtime/kernels/kernel.js';
import { copyAllIn, copyOut, wasm } from '../../runtime/kernels/wasm.js';
import { PLAIN_CLASSES } from '../hmm/jumps.js';

/** A larger corpus gives a sample of this size. Its other words get class 0, as unseen ones do. */
const MOST_PAIRS = 250_000;
const MOST_ROUNDS = 10;

/** The class of each of the corpus's words. The first of the `count` classes is `PLAIN_CLASSES`. */
export async function wordClasses(
  context: Context,
  side: Side,
  count: number,
): Promise<Uint32Array> {
  const { indexed, threads, corpus } = context;
  const { partitions } = (corpus.pairs > MOST_PAIRS ? await indexed.sample(MOST_PAIRS) : indexed)
    .corpus;
  const parts: Uint32Array[] = [];
  const pass = { kernel: listTokens.name, settings: side, tables: [] };
  for await (const { tokens } of context.map(partitions, pass)) parts.push(tokens as Uint32Array);
  const text = sharedArray(
    Uint32Array,
    parts.reduce((sum, { length }) => sum + length, 1),
  );
  let at = 1;
  for (const part of parts) text.set(part, (at += part.length) - part.length);
  return threads.call(clusterWords, { words: corpus[side].size, count }, text);
}

/** Word 0 follows each sentence. */
const listTokens = defineKernel('list-tokens', (side: Side, sentences: Sentences) => {
  const [starts, words] = [sentences[`${side}Starts`], sentences[`${side}Words`]];
  const tokens = new Uint32Array(words.length + starts.length);
  let length = 0;
  for (let line = 0; line + 1 < starts.length; line++) {
    for (let k = starts[line]; k < starts[line + 1]; k++) tokens[length++] = words[k];
    if (starts[line + 1] > starts[line]) length++;
  }
  return { tokens: tokens.slice(0, length) };
});

/** The `text` has word 0 before and after each sentence. */
export const clusterWords = defineKernel(
  'cluster-words',
  ({ words, count }: { words: number; count: number }, text: Uint32Array): Uint32Array => {
    const frequencies = new Uint32Array(words);
    for (let k = 0; k < text.length; k++) frequencies[text[k]]++;
    const starts = new Uint32Array(words + 1);
    frequencies.forEach((frequency, word) => (starts[word + 1] = starts[word] + frequency));
    const order = Uint32Array.from(frequencies.keys())
      .filter((word) => word > 0 && frequencies[word] > 0)
      .sort((a, b) => frequencies[b] - frequencies[a] || a - b);
    // The most frequent words start alone, and all the others in the last class.
    const classOf = new Uint32Array(words).fill(1, 0, 1);
    order.forEach((word, rank) => (classOf[word] = PLAIN_CLASSES + Math.min(rank, count - 1)));

    wasm.freeAll();
    const [tokens, sums, classes, inOrder] = copyAllIn(text, starts, classOf, order);
    const exchange = wasm.newExchange(
      tokens,
      text.length,
      sums,
      words,
      classes,
      PLAIN_CLASSES + count,
    );
    for (let round = 0, moved = 1; round < MOST_ROUNDS && moved > 0; round++) {
      moved = 0;
      inSpans(
        0,
        order.length,
        (from, to) => (moved += wasm.exchangeWords(exchange, inOrder, from, to)),
      );
    }
    return copyOut(classes, classOf);
  },
);
