// Model 1's log-likelihood of text that took no part in training (§2.1).
import { ROWS_PER_PAUSE, withPauses } from '../../../runtime/arrays/with-pauses.js';
import type { Corpus } from '../../../text/corpus/corpus.js';
import { sentencePairs } from '../../../text/corpus/sentences.js';
import { NULL_WORD, Vocabulary } from '../../../text/corpus/vocabulary.js';
import type { ModelOptions } from '../../../training/model.js';
import { log } from '../../../runtime/kernels/math.js';
import type { TableShape } from '../../../table/shape.js';
import { sidesOf, type HeldOut } from './plan.js';

export function heldOutFrom(text: Corpus, training: Corpus, floor: number): HeldOut {
  const [source, target] = (['source', 'target'] as const).map((side) => {
    const known = Vocabulary.from(training[side].toArrays());
    const { bytes, starts } = text[side].toArrays();
    const idOf = (id: number): number => known.add(bytes.subarray(starts[id], starts[id + 1]));
    return (words: Uint32Array) => Array.from(words, idOf);
  });
  const pairs = [...sentencePairs(text)].map((pair) => ({
    source: source(pair.source),
    target: target(pair.target),
  }));
  return { pairs, floor };
}

/** Returns a function of a table: Σ log(Σᵢ t(f|eᵢ) / (l + 1)) over the generated tokens f, in nats. */
export function heldOutScorer(
  { pairs, floor }: HeldOut,
  options: ModelOptions,
  { rowStarts, columns, givenCount }: TableShape,
): (t: Float32Array) => Promise<number> {
  const { given, generated } = sidesOf(options);
  const contexts = new Map<number, (readonly number[])[]>();
  for (const pair of pairs) {
    const sentence = options.null ? [NULL_WORD, ...pair[given]] : pair[given];
    for (const f of pair[generated]) {
      if (!contexts.get(f)?.push(sentence)) contexts.set(f, [sentence]);
    }
  }
  const words = [...contexts];

  return async (t) => {
    const row = new Float32Array(givenCount);
    let total = 0;
    await withPauses(words.length, ROWS_PER_PAUSE, (from, to) => {
      for (const [f, sentences] of words.slice(from, to)) {
        const [start, end] = f + 1 < rowStarts.length ? rowStarts.subarray(f, f + 2) : [0, 0];
        for (let entry = start; entry < end; entry++) row[columns[entry]] = t[entry];
        for (const sentence of sentences) {
          let sum = 0;
          for (const e of sentence) sum += e < givenCount ? Math.max(floor, row[e]) : floor;
          total += log(sum / sentence.length);
        }
        for (let entry = start; entry < end; entry++) row[columns[entry]] = 0;
      }
    });
    return total;
  };
}
