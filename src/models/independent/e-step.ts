// The E-step and the decoder of every model whose tokens choose their links independently.
import { pick } from '../../runtime/arrays/arrays.js';
import type { Terms } from '../../training/engine/engine.js';
import type { Scorer } from '../../runtime/kernels/generated.js';
import { defineKernel } from '../../runtime/kernels/kernel.js';
import { log } from '../../runtime/kernels/math.js';
import { allocate, copyIn, copyOut, wasm } from '../../runtime/kernels/wasm.js';
import type { PartitionIndex } from '../../table/index-partition.js';
import { loadPartition, type LoadedPartition } from '../../table/index-partition.js';
import { PER_CELL, PER_TOKEN, Segments } from '../../table/lengths.js';
import { allocateCells, cellsOfLinks } from '../cells.js';
import type { Inference } from '../one-way.js';
import { fillPositions, type Positions } from './positions.js';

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

/** `t` and `betas` go by entry. A statistic is summed by the pairs of `lengths`. */
type Read = { t: Float32Array; betas?: Float32Array } & Partial<Positions>;

/** Returns β-weighted counts, the log-likelihood, and the statistic as `distance` and `byLengths`. */
const count = defineKernel(
  'count-links',
  (scoring: Scoring, [table]: (PartitionIndex & Read)[]): Terms => {
    const { partition, scorer, values, betas, segments } = load(scoring, table);
    const byLengths = new Float32Array(segments.size);
    const byLengthsPointer = copyIn(byLengths);
    const statistic = STATISTICS.indexOf(scoring.statistic ?? 'none');
    const step = wasm.newEStep(scorer, scoring.epsilon ?? 0, statistic, byLengthsPointer);
    const { dense, counts } = partition;
    let logLikelihood = 0;
    partition.overRows((from, to) => {
      logLikelihood = wasm.countRows(step, from, to, logLikelihood, values, dense, counts);
    });
    // Simion et al., Fig. 3, line 18, for a β that belongs to the word pair.
    if (betas) wasm.multiplyAll(values, betas, table.t.length);
    return {
      counts: [copyOut(values, table.t)],
      sums: {
        logLikelihood: { values: Float64Array.of(logLikelihood) },
        distance: { values: Float64Array.of(wasm.totalDistance(step)) },
        byLengths: {
          values: copyOut(byLengthsPointer, byLengths),
          places: table.lengths && segments.placesAmong(table.lengths),
        },
      },
    };
  },
);

export const INDEPENDENT: Inference<Scoring, Read> = {
  count,

  choose(scoring, table) {
    const { partition, scorer, values } = load(scoring, table);
    const choices = new Uint16Array(table.generatedWords.length);
    const pointer = allocate(choices.byteLength);
    partition.overRows((from, to) =>
      wasm.chooseInRows(scorer, from, to, values, partition.dense, pointer),
    );
    return copyOut(pointer, choices);
  },

  score(scoring, table, direction, links) {
    const { partition, scorer, values } = load(scoring, table);
    const cells = allocateCells(table, partition);
    const tokens = new Float32Array(table.generatedWords.length);
    const pointer = allocate(tokens.byteLength);
    const [dense, epsilon] = [partition.dense, scoring.epsilon ?? 0];
    partition.overRows((from, to) =>
      wasm.posteriorsOfRows(scorer, cells.address, from, to, values, dense, epsilon, pointer),
    );
    copyOut(pointer, tokens);
    const starts = table.generatedStarts;
    return {
      posteriors: cellsOfLinks(cells, table, direction, links),
      logProbabilities: new Float64Array(starts.length - 1).map((_, line) =>
        tokens.subarray(starts[line], starts[line + 1]).reduce((sum, p) => sum + log(p), 0),
      ),
    };
  },
};

interface Loaded {
  partition: LoadedPartition;
  scorer: Scorer;
  values: number;
  betas?: number;
  /** Of the partition's own pairs of lengths. */
  segments: Segments;
}

function load(scoring: Scoring, table: PartitionIndex & Read): Loaded {
  const { prior, nullWeight, lambda = 0, beta = 1 } = scoring;
  const { t } = table;
  wasm.freeAll();
  const partition = loadPartition(table);
  const segments = loadSegments(partition, scoring, table);
  const priorAddress = wasm.newPrior(
    partition.address,
    PRIORS.indexOf(prior),
    nullWeight === '1/(l+1)' ? -1 : nullWeight,
    Math.min(lambda, GREATEST_LAMBDA),
    prior === 'table' ? loadPositions(segments, table, nullWeight !== 0) : 0,
  );
  const alphaIsPrior = prior !== 'flat' && !scoring.flatAlpha;
  const scorer = wasm.newScorer(priorAddress, alphaIsPrior, beta === '1-d', LEAST_BETA);
  const values = copyIn(t);
  wasm.prepareValues(scorer, values, t.length);
  if (beta === '1-d' || (beta === 1 && !table.betas))
    return { partition, scorer, values, segments };
  // A β that belongs to the word pair is applied once per pair, not once per cell.
  const betas = copyIn(table.betas ?? new Float32Array(t.length).fill(beta));
  wasm.raiseAll(values, betas, t.length);
  return { partition, scorer, values, betas, segments };
}

function loadSegments(
  partition: LoadedPartition,
  { prior, statistic = 'none' }: Scoring,
  index: PartitionIndex,
): Segments {
  if (prior !== 'table' && statistic === 'none') return new Segments(new Uint32Array(0), PER_TOKEN);
  const segments = new Segments(index.lengthPairs, prior === 'table' ? PER_CELL : PER_TOKEN);
  wasm.setSentenceOffsets(
    partition.address,
    copyIn(pick(segments.starts, index.lengthsOfSentences)),
  );
  return segments;
}

function loadPositions({ keys, size }: Segments, table: Read, withNull: boolean): number {
  const pointer = allocate(4 * size);
  const positions = new Float32Array(wasm.memory.buffer, pointer, size);
  fillPositions({ lengths: keys, positions }, table, withNull);
  return pointer;
}
