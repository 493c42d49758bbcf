// The E-step and the decoder of every model whose tokens choose their links independently.
import { pick } from '../arrays/arrays.js';
import type { Links } from '../links/links.js';
import type { Direction, PartitionIndex } from '../table/index-partition.js';
import { allocateCells, cellsOfLinks } from './cells.js';
import type { Scorer } from '../kernels/generated.js';
import { defineKernel } from '../kernels/kernel.js';
import { PER_CELL, PER_TOKEN, Runs } from '../table/lengths.js';
import { loadPartition, type LoadedPartition } from '../table/load-partition.js';
import { log } from '../kernels/math.js';
import { allocate, copyIn, copyOut, wasm } from '../kernels/wasm.js';

/** β = 0 would give a pair no count at all, and dice and d can both reach 1. */
export const LEAST_BETA = 0.01;

/** λ beyond this changes nothing in 32-bit floats, and would overflow them. */
const GREATEST_LAMBDA = 1e12;

const PRIORS = ['flat', 'diagonal', 'bias', 'table'] as const;
const STATISTICS = ['none', 'positions', 'distances', 'fast-align-distances'] as const;

/** A cell scores α·t^β, where α is a prior over positions. */
export interface Scoring {
  /**
   * `diagonal` is exp(−λ·|i/l − j/m|), normalised with NULL to sum to 1. `bias` is that of Gonzaludo
   * and Benjamin, and is not normalised. `table` reads the `positions` array.
   */
  prior: (typeof PRIORS)[number];
  /** NULL's α, where 0 turns NULL off. */
  nullWeight: number | '1/(l+1)';
  lambda?: number;
  /** Makes α = 1, and leaves the prior to β alone. */
  flatAlpha?: boolean;
  /** A constant, or 1 − the prior. A `betas` slice, where there is one, replaces the constant. */
  beta?: number | '1-d';
  /** A token whose every score is below this gets a uniform posterior. */
  epsilon?: number;
  /** What the E-step counts about positions: see assembly/position-counts.ts. */
  statistic?: (typeof STATISTICS)[number];
}

/** `t` and `betas` are slices of tables. `positions` has a run for each of the partition's lengths. */
export type Slices =
  | { t: Float32Array }
  | { t: Float32Array; betas: Float32Array }
  | { t: Float32Array; positions: Float32Array };

/** Returns β-weighted counts in the order of the slice, and the partition's log-likelihood. */
export const countLinks = defineKernel(
  'count-links',
  (scoring: Scoring, arrays: PartitionIndex & Slices) => {
    const { partition, scorer, values, betas, runs } = load(scoring, arrays);
    const byLengths =
      'positions' in arrays ? arrays.positions.fill(0) : new Float32Array(runs.size);
    const byLengthsPointer = copyIn(byLengths);
    const statistic = STATISTICS.indexOf(scoring.statistic ?? 'none');
    const step = wasm.newEStep(scorer, scoring.epsilon ?? 0, statistic, byLengthsPointer);
    const { dense, counts } = partition;
    let logLikelihood = 0;
    partition.overRows((from, to) => {
      logLikelihood = wasm.countRows(step, from, to, logLikelihood, values, dense, counts);
    });
    // Simion et al., Fig. 3, line 18, for a β that belongs to the word pair.
    if (betas) wasm.multiplyAll(values, betas, arrays.t.length);
    return {
      counts: copyOut(values, arrays.t),
      logLikelihood: Float64Array.of(logLikelihood),
      distance: Float64Array.of(wasm.totalDistance(step)),
      lengths: runs.keys.slice(),
      byLengths: copyOut(byLengthsPointer, byLengths),
    };
  },
);

/** Returns, for each generated token, the given position that it links to: from 1, or 0 for none. */
export const chooseLinks = defineKernel(
  'choose-links',
  (scoring: Scoring, arrays: PartitionIndex & Slices) => {
    const { partition, scorer, values } = load(scoring, arrays);
    const choices = new Uint16Array(arrays.occurrences.length / 2);
    const pointer = allocate(choices.byteLength);
    partition.overRows((from, to) =>
      wasm.chooseInRows(scorer, from, to, values, partition.dense, pointer),
    );
    return { choices: copyOut(pointer, choices) };
  },
);

/** Returns the posterior of each link, and the log-probability of each generated sentence. */
export const scoreLinks = defineKernel(
  'score-links',
  (scoring: Scoring & { direction: Direction }, arrays: PartitionIndex & Slices & Links) => {
    const { partition, scorer, values } = load(scoring, arrays);
    const cells = allocateCells(arrays);
    const tokens = new Float32Array(arrays.occurrences.length / 2);
    const pointer = allocate(tokens.byteLength);
    const [dense, epsilon] = [partition.dense, scoring.epsilon ?? 0];
    partition.overRows((from, to) =>
      wasm.posteriorsOfRows(scorer, cells.address, from, to, values, dense, epsilon, pointer),
    );
    copyOut(pointer, tokens);
    const starts = arrays.generatedStarts;
    return {
      posteriors: cellsOfLinks(cells, arrays, scoring.direction, arrays),
      logProbabilities: new Float64Array(starts.length - 1).map((_, line) =>
        tokens.subarray(starts[line], starts[line + 1]).reduce((sum, p) => sum + log(p), 0),
      ),
    };
  },
);

function load(
  scoring: Scoring,
  arrays: PartitionIndex & Slices,
): { partition: LoadedPartition; scorer: Scorer; values: number; betas?: number; runs: Runs } {
  const { prior, nullWeight, lambda = 0, beta = 1 } = scoring;
  wasm.freeAll();
  const partition = loadPartition(arrays);
  const runs = loadRuns(partition, scoring, arrays);
  const priorAddress = wasm.newPrior(
    partition.address,
    PRIORS.indexOf(prior),
    nullWeight === '1/(l+1)' ? -1 : nullWeight,
    Math.min(lambda, GREATEST_LAMBDA),
    'positions' in arrays ? copyIn(arrays.positions) : 0,
  );
  const alphaIsPrior = prior !== 'flat' && !scoring.flatAlpha;
  const scorer = wasm.newScorer(priorAddress, alphaIsPrior, beta === '1-d', LEAST_BETA);
  const values = copyIn(arrays.t);
  wasm.prepareValues(scorer, values, arrays.t.length);
  if (beta === '1-d' || (beta === 1 && !('betas' in arrays)))
    return { partition, scorer, values, runs };
  // A β that belongs to the word pair is applied once per pair, not once per cell.
  const betas = copyIn('betas' in arrays ? arrays.betas : arrays.t.fill(beta));
  wasm.raiseAll(values, betas, arrays.t.length);
  return { partition, scorer, values, betas, runs };
}

function loadRuns(
  partition: LoadedPartition,
  { prior, statistic = 'none' }: Scoring,
  index: PartitionIndex,
): Runs {
  if (prior !== 'table' && statistic === 'none') return new Runs(new Uint32Array(0), PER_TOKEN);
  const runs = new Runs(index.lengths, prior === 'table' ? PER_CELL : PER_TOKEN);
  wasm.setSentenceOffsets(partition.address, copyIn(pick(runs.starts, index.lengthsOfSentences)));
  return runs;
}
