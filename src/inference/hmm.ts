// The E-step and the decoder of the one-way HMM.
import { sumOf } from '../arrays/arrays.js';
import { defineKernel } from '../kernels/kernel.js';
import { copyIn, copyOut, wasm } from '../kernels/wasm.js';
import type { PartitionIndex } from '../table/index-partition.js';
import { loadPartition, type LoadedPartition } from '../table/load-partition.js';
import { sumByWord } from './by-token.js';
import { allocateCells, cellsOfLinks, collectCells, spreadCells, type Cells } from './cells.js';
import type { Inference, Scored } from './one-way.js';
import { passOverPairs, type PairsPass, type SideResult } from './sentence-pairs.js';

export type HmmTable = { t: Float32Array; jumps: Float32Array };

const count = defineKernel('count-hmm', (p0: number, [table]: (PartitionIndex & HmmTable)[]) => {
  const { cells, partition, values, nulls, logProbabilities, jumpCounts } = infer(table, {
    p0,
    countJumps: true,
  });
  collectCells(cells, partition, values);
  const counts = copyOut(values, table.t);
  const { rowStarts, generatedWords, generatedIds } = table;
  const nullCounts = sumByWord(generatedWords, nulls, generatedIds.length);
  for (let row = 1; row < nullCounts.length; row++) counts[rowStarts[row]] = nullCounts[row];
  const logLikelihood = { values: Float64Array.of(sumOf(logProbabilities)) };
  return { counts: [counts], sums: { logLikelihood, jumps: { values: jumpCounts } } };
});

const choose = defineKernel(
  'choose-hmm',
  (p0: number, table: PartitionIndex & HmmTable) => infer(table, { p0, choose: true }).choices,
);

const score = defineKernel(
  'score-hmm',
  (p0: number, { table, direction, links }: Scored<HmmTable>) => {
    const { cells, logProbabilities } = infer(table, { p0 });
    return { posteriors: cellsOfLinks(cells, table, direction, links), logProbabilities };
  },
);

/** Its setting is p0. */
export const HMM: Inference<number, HmmTable> = { count, choose, score };

function infer(
  arrays: PartitionIndex & HmmTable,
  pass: Pick<PairsPass, 'p0' | 'countJumps' | 'choose'>,
): SideResult & { cells: Cells; partition: LoadedPartition; values: number; nulls: Float32Array } {
  const { t, jumps, rowStarts, givenWords, generatedWords } = arrays;
  wasm.freeAll();
  const partition = loadPartition(arrays);
  const cells = allocateCells(arrays);
  const values = copyIn(t);
  spreadCells(cells, partition, values);
  // NULL is the first entry of each row.
  const nulls = new Float32Array(generatedWords).map((word) => t[rowStarts[word]]);
  const { sides } = passOverPairs(arrays, cells, {
    ...pass,
    sides: [undefined, { nulls, jumps }],
    classes: [new Uint8Array(givenWords.length), new Uint8Array(generatedWords.length)],
    merge: 'generated',
  });
  return { ...sides[1], cells, partition, values, nulls };
}
