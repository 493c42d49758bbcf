// The set of Model 1's optima, as the linear equations 3 and 4 of §4.
import type { Corpus } from '../../../text/corpus/corpus.js';
import { NULL_WORD } from '../../../text/corpus/vocabulary.js';
import type { ModelOptions } from '../../../training/model.js';
import type { TableShape } from '../../../table/shape.js';
import { sentencePairs } from '../../../text/corpus/sentences.js';
import { sidesOf } from './plan.js';

/** Sparse rows over the table's entries, and one solution, whose row sums every other must match. */
export interface OptimalSet {
  starts: Int32Array;
  indices: Int32Array;
  values: Float64Array;
  known: Float64Array;
}

/** Each entry, and how many times it counts. */
type Equation = [entry: number, times: number][];

export function optimalSet(
  corpus: Corpus,
  options: ModelOptions,
  shape: TableShape,
  table: Float32Array,
): OptimalSet {
  const byGiven = Array.from({ length: shape.givenCount }, (): Equation => []);
  shape.columns.forEach((e, entry) => byGiven[e].push([entry, 1]));
  // In 64 bits, so that the known solution meets equation 4 within the solver's tolerance.
  const known = Float64Array.from(table);
  for (const equation of byGiven) {
    const total = equation.reduce((sum, [entry]) => sum + table[entry], 0);
    for (const [entry] of equation) known[entry] /= total;
  }

  const equations = [...tokenEquations(corpus, options, shape), ...byGiven];
  const starts = new Int32Array(equations.length + 1);
  for (const [row, { length }] of equations.entries()) starts[row + 1] = starts[row] + length;
  const terms = equations.flat();
  const indices = Int32Array.from(terms, ([entry]) => entry);
  return { starts, indices, values: Float64Array.from(terms, ([, times]) => times), known };
}

/** Equation 3: each generated word keeps its total probability in each of its sentences. */
function* tokenEquations(
  corpus: Corpus,
  options: ModelOptions,
  { rowStarts, columns }: TableShape,
): Generator<Equation, void> {
  const { given, generated } = sidesOf(options);
  for (const pair of sentencePairs(corpus)) {
    const times = new Map<number, number>(options.null ? [[NULL_WORD, 1]] : []);
    for (const e of pair[given]) times.set(e, (times.get(e) ?? 0) + 1);
    for (const f of new Set(pair[generated])) {
      const equation: Equation = [];
      for (let entry = rowStarts[f]; entry < rowStarts[f + 1]; entry++) {
        const count = times.get(columns[entry]);
        if (count) equation.push([entry, count]);
      }
      yield equation;
    }
  }
}
