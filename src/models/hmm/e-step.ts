// The E-step and the decoder of the one-way HMM.
import { sumOf } from '../../runtime/arrays/arrays.js';
import type { Addends } from '../../training/engine/engine.js';
import { defineKernel } from '../../runtime/kernels/kernel.js';
import { copyIn, copyOut, wasm } from '../../runtime/kernels/wasm.js';
import { classesOfTokens, productsOfTokens, sumByWord } from '../../table/by-token.js';
import type { PartitionIndex } from '../../table/index-partition.js';
import {
  loadPartition,
  type LoadedPartition,
  type LoadedSide,
} from '../../table/index-partition.js';
import { gather } from '../../table/shape.js';
import { allocateCells, cellsOfLinks, collectCells, spreadCells, type Cells } from '../cells.js';
import type { Inference } from '../one-way.js';
import { passOverPairs, type PairsPass, type SideResult } from './sentence-pairs.js';

/** Without classes, all words have class 0. */
export type HmmTable = Record<'t' | 'jumps', Float32Array> &
  Partial<Record<'givenClasses' | 'generatedClasses', Float32Array>>;

export interface HmmResult extends SideResult {
  cells: Cells;
  partition: LoadedPartition;
  values: number;
  /** The address of NULL's posterior for each token. */
  nulls: number;
}

const count = defineKernel('count-hmm', (p0: number, [table]: (PartitionIndex & HmmTable)[]) => {
  const result = inferHmm(table, { p0, countJumps: true });
  const { counts, logLikelihood } = countsOf(table, result);
  return { counts, sums: { logLikelihood, jumps: { values: result.jumpCounts } } };
});

/** Its setting is p0. */
export const HMM: Inference<number, HmmTable> = {
  count,
  choose: (p0, table) => inferHmm(table, { p0, choose: true }).choices,
  score(p0, table, direction, links) {
    const { cells, logProbabilities } = inferHmm(table, { p0 });
    return { posteriors: cellsOfLinks(cells, table, direction, links), logProbabilities };
  },
};

/** Adds up the posteriors by word pair, in place of the table's slice. */
export function countsOf(
  table: PartitionIndex & HmmTable,
  { cells, partition, values, nulls, logProbabilities }: HmmResult,
): { counts: Float32Array[]; logLikelihood: Addends } {
  collectCells(cells, partition, values);
  const counts = copyOut(values, table.t);
  const { rowStarts } = table;
  const nullCounts = sumByWord(partition.sides[1], nulls);
  for (let row = 1; row < nullCounts.length; row++) counts[rowStarts[row]] = nullCounts[row];
  return { counts: [counts], logLikelihood: { values: Float64Array.of(sumOf(logProbabilities)) } };
}

export function inferHmm(
  arrays: PartitionIndex & HmmTable,
  pass: Pick<PairsPass, 'p0' | 'countJumps' | 'choose' | 'revise'>,
): HmmResult {
  const { t, jumps, rowStarts } = arrays;
  wasm.freeAll();
  const partition = loadPartition(arrays);
  const cells = allocateCells(arrays, partition);
  const values = copyIn(t);
  spreadCells(cells, partition, values);
  // NULL is the first entry of each row.
  const ofNull = gather(t, rowStarts.subarray(0, -1), new Float32Array(rowStarts.length - 1));
  const [given, generated] = partition.sides;
  const nulls = productsOfTokens([[generated, ofNull]]);
  const { sides } = passOverPairs(arrays, partition, cells, {
    ...pass,
    sides: [undefined, { nulls, jumps }],
    classes: [
      classesOf(given, arrays.givenIds, arrays.givenClasses),
      classesOf(generated, arrays.generatedIds, arrays.generatedClasses),
    ],
    merge: 'generated',
  });
  return { ...sides[1], cells, partition, values, nulls };
}

function classesOf(side: LoadedSide, ids: Uint32Array, classes?: Float32Array): number {
  const own = new Float32Array(ids.length);
  return classesOfTokens(side, classes ? gather(classes, ids, own) : own);
}
