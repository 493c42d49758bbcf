// The E-step and the decoder of every model whose tokens choose their links independently.
import type { PartitionIndex } from '../table/index-partition.js';
import { defineKernel } from './kernel.js';
import { allocate, copyIn, copyOut, wasm } from './wasm.js';

/** β = 0 would give a pair no count at all, and dice and d can both reach 1. */
export const LEAST_BETA = 0.01;

/** λ beyond this changes nothing in 32-bit floats, and would overflow them. */
const GREATEST_LAMBDA = 1e12;

/** A cell scores α·t^β. */
export interface Scoring {
  null: boolean;
  alpha: '1' | 'd';
  /** A constant, or `1-d`. A `betas` slice, where there is one, replaces the constant. */
  beta: number | '1-d';
  lambda: number;
}

/** `t` and `betas` are the partition's slices of two tables. */
export type Slices = { t: Float32Array } | { t: Float32Array; betas: Float32Array };

/** Returns β-weighted counts in the order of the slice, and the partition's log-likelihood. */
export const countLinks = defineKernel(
  'count-links',
  (scoring: Scoring, arrays: PartitionIndex & Slices) => {
    const { values, betas } = load(scoring, arrays);
    const logLikelihood = wasm.countLinks(values);
    if (betas) wasm.multiplyAll(values, betas, arrays.t.length);
    return { counts: copyOut(values, arrays.t), logLikelihood: Float64Array.of(logLikelihood) };
  },
);

/** Returns, for each generated token, the given position that it links to: from 1, or 0 for none. */
export const chooseLinks = defineKernel(
  'choose-links',
  (scoring: Scoring, arrays: PartitionIndex & Slices) => {
    const { values } = load(scoring, arrays);
    const choices = new Uint16Array(arrays.occurrences.length / 2);
    const pointer = allocate(choices.byteLength);
    wasm.chooseLinks(values, pointer);
    return { choices: copyOut(pointer, choices) };
  },
);

/** A β that belongs to the word pair is applied here, once per pair instead of once per cell. */
function load(
  scoring: Scoring,
  arrays: PartitionIndex & Slices,
): { values: number; betas?: number } {
  const { alpha, beta, lambda } = scoring;
  loadPartition(arrays);
  const tension = Math.min(lambda, GREATEST_LAMBDA);
  wasm.useScoring(scoring.null, alpha === 'd', beta === '1-d', tension, LEAST_BETA);
  const values = copyIn(arrays.t);
  if (beta === '1-d' || (beta === 1 && !('betas' in arrays))) return { values };
  const betas = copyIn('betas' in arrays ? arrays.betas : arrays.t.fill(beta));
  wasm.raiseAll(values, betas, arrays.t.length);
  return { values, betas };
}

/** Frees the module's memory, and copies `index` into it. */
export function loadPartition(index: PartitionIndex): void {
  const [givenCount, longestSentence] = index.sizes;
  wasm.freeAll();
  wasm.usePartition(
    index.rowStarts.length - 1,
    givenCount,
    longestSentence,
    ...[
      index.givenStarts,
      index.givenWords,
      index.generatedStarts,
      index.occurrenceStarts,
      index.occurrences,
      index.rowStarts,
      index.columns,
    ].map(copyIn),
  );
}
