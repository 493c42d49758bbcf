// The E-step and the decoder of the one-way HMM.
import type { Links } from '../links/links.js';
import type { Direction, PartitionIndex } from '../table/index-partition.js';
import { allocateCells, cellsOfLinks, collectCells, spreadCells, type Cells } from './cells.js';
import { defineKernel } from '../kernels/kernel.js';
import { loadPartition, type LoadedPartition } from '../table/load-partition.js';
import { passOverPairs, type PairsPass, type SideResult } from './sentence-pairs.js';
import { copyIn, copyOut, wasm } from '../kernels/wasm.js';

type Inputs = PartitionIndex & { t: Float32Array; jumps: Float32Array };

export const countHmm = defineKernel('count-hmm', (p0: number, arrays: Inputs) => {
  const { cells, partition, values, nulls, logProbabilities, jumpCounts } = run(arrays, {
    p0,
    countJumps: true,
  });
  collectCells(cells, partition, values);
  const counts = copyOut(values, arrays.t);
  const { rowStarts, generatedWords } = arrays;
  const nullCounts = new Float64Array(rowStarts.length - 1);
  generatedWords.forEach((word, token) => (nullCounts[word] += nulls[token]));
  for (let row = 1; row < nullCounts.length; row++) counts[rowStarts[row]] = nullCounts[row];
  return { counts, logProbabilities, jumpCounts };
});

export const chooseHmm = defineKernel('choose-hmm', (p0: number, arrays: Inputs) => ({
  choices: run(arrays, { p0, choose: true }).choices,
}));

export const scoreHmm = defineKernel(
  'score-hmm',
  ({ p0, direction }: { p0: number; direction: Direction }, arrays: Inputs & Links) => {
    const { cells, logProbabilities } = run(arrays, { p0 });
    return { posteriors: cellsOfLinks(cells, arrays, direction, arrays), logProbabilities };
  },
);

function run(
  arrays: Inputs,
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
