// The passes of the joint model: both directions at once, over one or more views of the words.
// Every view's index is a forward one, so side 0 is the source and side 1 the target.
import type { Arrays } from '../arrays/arrays.js';
import type { Links } from '../links/links.js';
import type { PartitionIndex } from '../table/index-partition.js';
import { addByWord } from '../table/layout.js';
import { addWordsToLines, classesOfTokens, multiplyByWords } from './by-token.js';
import { allocateCells, cellsOfLinks, collectCells, spreadCells, type Cells } from './cells.js';
import { defineKernel } from '../kernels/kernel.js';
import { loadPartition, type LoadedPartition } from '../table/load-partition.js';
import { rootsOf } from '../kernels/math.js';
import { passOverPairs, type PairsPass, type SideResult } from './sentence-pairs.js';
import { copyIn, copyOut, wasm } from '../kernels/wasm.js';

/** The lift of two words that never translate each other. */
export const LEAST_LIFT = 1e-3;

/**
 * View v has the slice `lifts{v}`, and by word of side s, `nulls{v}{s}` and `shares{v}{s}`. The
 * first view also has `classes{s}`. `jumps{s}` belongs to the model that generates side s.
 */
export type JointInputs = Record<string, Float32Array>;

/** Returns `counts{v}` by entry, `nulls{v}{s}` by word, `jumps{s}`, and each side's log-likelihood. */
export const countJoint = defineKernel('count-joint', (p0: number, inputs: JointInputs, blocks) => {
  const { cells, views, nulls, sides } = run(inputs, blocks, {
    p0,
    merge: 'product',
    countJumps: true,
  });
  const result: Record<string, Float32Array | Float64Array> = {};
  views.forEach(({ index, partition, values }, v) => {
    collectCells(cells, partition, values);
    result[`counts${v}`] = copyOut(values, inputs[`lifts${v}`]);
    for (const side of SIDES) {
      const byWord = new Float64Array(inputs[`nulls${v}${side}`].length);
      addByWord(wordsOf(index, side), nulls[side], byWord);
      result[`nulls${v}${side}`] = byWord;
    }
  });
  for (const side of SIDES) {
    result[`jumps${side}`] = sides[side].jumpCounts;
    result[`logs${side}`] = logRatios(sides[side], inputs, blocks, side);
  }
  return result;
});

export const linkJoint = defineKernel(
  'link-joint',
  (settings: { p0: number; threshold: number }, inputs: JointInputs, blocks) =>
    run(inputs, blocks, { ...settings, merge: 'mean' }).links,
);

export const chooseJoint = defineKernel(
  'choose-joint',
  (p0: number, inputs: JointInputs, blocks) => {
    const [reverse, forward] = run(inputs, blocks, { p0, merge: 'mean', choose: true }).sides;
    return { forward: forward.choices, reverse: reverse.choices };
  },
);

export const scoreJoint = defineKernel('score-joint', (p0: number, arrays: Arrays, blocks) => {
  const inputs = arrays as JointInputs;
  const { cells, views, sides } = run(inputs, blocks, { p0, merge: 'mean' });
  const [reverse, forward] = SIDES.map((side) => logRatios(sides[side], inputs, blocks, side));
  const posteriors = cellsOfLinks(cells, views[0].index, 'forward', arrays as Links);
  return { posteriors, forward, reverse };
});

export const SIDES = [0, 1] as const;

function wordsOf(index: Arrays, side: number): Uint16Array {
  return (side === 0 ? index.givenWords : index.generatedWords) as Uint16Array;
}

interface LoadedView {
  index: PartitionIndex;
  partition: LoadedPartition;
  values: number;
}

/** A cell's emission, in either direction, is the geometric mean of its lifts in all views. */
function run(
  inputs: JointInputs,
  blocks: Arrays[],
  pass: Omit<PairsPass, 'sides' | 'classes'>,
): ReturnType<typeof passOverPairs> & { cells: Cells; views: LoadedView[]; nulls: Float32Array[] } {
  const indexes = blocks as PartitionIndex[];
  const weight = 1 / indexes.length;
  wasm.freeAll();
  const cells = allocateCells(indexes[0]);
  const views = indexes.map((index, v) => {
    const partition = loadPartition(index);
    const lifts = inputs[`lifts${v}`];
    const values = copyIn(lifts);
    if (weight < 1) wasm.raiseAllTo(values, weight, lifts.length);
    spreadCells(cells, partition, values, v > 0);
    return { index, partition, values };
  });
  const nulls = SIDES.map((side) => meanByToken(inputs, blocks, 'nulls', side));
  const [source, target] = SIDES.map((side) => ({
    nulls: nulls[side],
    jumps: inputs[`jumps${side}`],
  }));
  const [sourceClasses, targetClasses] = SIDES.map((side) =>
    classesOfTokens(wordsOf(indexes[0], side), inputs[`classes${side}`]),
  );
  const visited = passOverPairs(indexes[0], cells, {
    ...pass,
    sides: [source, target],
    classes: [sourceClasses, targetClasses],
  });
  return { ...visited, cells, views, nulls };
}

/** For each token, the geometric mean of its word's value in all views. */
function meanByToken(
  inputs: JointInputs,
  blocks: Arrays[],
  name: string,
  side: number,
): Float32Array {
  const means = new Float32Array(wordsOf(blocks[0], side).length).fill(1);
  blocks.forEach((index, v) => {
    const roots = rootsOf(inputs[`${name}${v}${side}`], blocks.length);
    multiplyByWords(wordsOf(index, side), roots, means);
  });
  return means;
}

/** Each sentence's log-probability, less that of its words under their frequencies alone. */
function logRatios(
  { logProbabilities }: SideResult,
  inputs: JointInputs,
  blocks: Arrays[],
  side: number,
): Float64Array {
  const starts = blocks[0][side === 0 ? 'givenStarts' : 'generatedStarts'] as Uint32Array;
  blocks.forEach((index, v) => {
    const logShares = rootsOf(inputs[`shares${v}${side}`], blocks.length, 'log');
    addWordsToLines(starts, wordsOf(index, side), logShares, logProbabilities);
  });
  return logProbabilities;
}
