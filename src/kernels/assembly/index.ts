// The entry point of kernels.wasm. Files in this folder are AssemblyScript, not TypeScript.
// V8 swaps in optimised code only between calls, so heavy work takes several: see ../in-spans.ts.
export { collectFromCells, spreadToCells, useCells } from './cells';
export { linksOfChoices } from './chosen-links';
export { chooseInGroup, listLinks, useLinkList } from './decode-group';
export { formatLines } from './format-links';
export { forwardBackward, prepareForwardBackward } from './forward-backward';
export { loadGroup, prepareGroups, storeGroup } from './group';
export { prepareJumps, useClasses } from './jumps';
export { independentPosteriors } from './model-one';
export { prepareTokens } from './tokens';
export { addExpectedFeatures, diagonalSlope, diagonalZ, useDiagonalSums } from './diagonal-sums';
export { prepareDiagonalRows } from './diagonal-rows';
export { expDigammaAll } from './digamma';
export { divideAll, narrowAll } from './divide';
export { countOccurrences, greatestOf, listOccurrences, numberWords } from './index-words';
export { liftAll, prepareLifts } from './lifts';
export { cellCount, listRows } from './list-pairs';
export { describeSentences, usePartition, useSentenceOffsets } from './partition';
export { totalDistance, usePositionCounts } from './position-counts';
export { usePrior } from './prior';
export { addSliceToMerge, mergeRows, prepareMerge } from './merge-rows';
export { prepareValues, useScoring } from './scoring';
export { sortSentences } from './sort-sentences';
export { compareRow, prepareSpelling } from './spelling';
export { addByColumn, addEach, addToSum } from './sums';
export { prepareSymmetrize, symmetrizeLines } from './symmetrize';
export { updateJumps } from './update-jumps';
export { multiplyAll, newArray, raiseAll, raiseAllTo, takeRoots } from './vector';
export { chooseInRows, countRows, posteriorsOfRows } from './word-by-word';

export function allocate(bytes: usize): usize {
  return heap.alloc(bytes);
}

export function freeAll(): void {
  heap.reset();
}

export function exp(x: f64): f64 {
  return Math.exp(x);
}

export function log(x: f64): f64 {
  return Math.log(x);
}
