// The entry point of kernels.wasm. Files in this folder are AssemblyScript, not TypeScript.
// V8 swaps in optimised code only between calls, so heavy work takes several: see ../in-spans.ts.
// State lives in objects. A `new…` function gives JavaScript an address, which lasts until `freeAll`.
export { addWordsToLines, classesOfTokens, fillAll, multiplyByWords, sumByWord } from './by-token';
export { collectFromCells, newCells, placeRows, spreadToCells } from './cells';
export { linksOfChoices } from './chosen-links';
export { newLinkList, packLinks } from './decode-group';
export { climbInGroup, newClimber, newWords } from './fertility/climber';
export { newOffsets, newPositions } from './fertility/distortion';
export { exchangeWords, newExchange } from './fertility/exchange';
export { formatLines } from './format-links';
export { storeGroup } from './group';
export {
  groupCount,
  groupOf,
  inferGroup,
  newGroups,
  newPairsPass,
  newSideModel,
  visitGroups,
} from './sentence-pairs';
export {
  guessCells,
  guessFactors,
  guessLift,
  markGuessedLines,
  newGuessedSide,
  setSpelling,
} from './unseen-words';
export { addExpectedFeatures, diagonalSlope, diagonalZ, newDiagonalSums } from './diagonal-sums';
export { expDigammaAll } from './digamma';
export { divideAll, narrowAll } from './divide';
export {
  countOccurrences,
  greatestOf,
  listOccurrences,
  numberWords,
  takeForms,
} from './index-words';
export { liftAll, newLiftStep } from './lifts';
export { cellCount, listRows } from './list-pairs';
export { newPartition, setSentenceOffsets } from './partition';
export { newPrior } from './prior';
export { newScorer, prepareValues } from './scoring';
export { sortSentences } from './sort-sentences';
export { listCounts, newCountList, spreadOverFloors } from './sparse-cells';
export { compareEntries, newSpelled } from './spelling';
export { newTokenWords, numberTokens, wordCount } from './split-tokens';
export { addByColumn, addToSum } from './sums';
export { newLine, symmetrizeLines } from './symmetrize';
export { updateJumps } from './update-jumps';
export { multiplyAll, newArray, raiseAll, raiseAllTo, takeRoots } from './vector';
export {
  addCountedWords,
  addWords,
  takeSums,
  listNoted,
  newColumns,
  newWordSet,
  noteRow,
  takeWords,
} from './word-pairs';
export { chooseInRows, countRows, newEStep, posteriorsOfRows, totalDistance } from './e-step';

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
