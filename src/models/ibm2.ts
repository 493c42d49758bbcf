// IBM Model 2 (Brown et al. 1993): a table a(i | j, l, m) of positions, started from Model 1.
import { partWay, sharedArray, type Arrays } from '../arrays/arrays.js';
import type { Context } from '../em/context.js';
import { lengthsOf, PER_CELL, Runs, sortedKeys } from '../table/lengths.js';
import type { Layout } from '../table/layout.js';
import { normalize } from '../table/normalize.js';
import { COMMON_OPTIONS, WARMUP, type CommonOptions } from '../em/common-options.js';
import { inEachDirection, type OneWayStage } from './each-direction.js';
import { warmupStage } from './ibm1.js';
import { defineModel } from '../em/model.js';
import { startingTable } from './starting-table.js';
import { corpusLengths, WORD_BY_WORD_KERNELS, independentStage } from './independent-stage.js';

/** Keeps a·t clear of denormals. */
const LEAST_POSITION = 1e-12;

export const ibm2 = defineModel({
  name: 'ibm2',
  summary: 'IBM Model 2, with a table of positions (Brown et al. 1993)',
  options: { ...COMMON_OPTIONS, warmup: WARMUP },
  kernels: WORD_BY_WORD_KERNELS,
  stages: (options, context) =>
    inEachDirection(options, context, (layout) => [
      warmupStage(options, context, layout),
      ibm2Stage(options, context, layout),
    ]),
});

type Positions = { lengths: Uint32Array; positions: Float32Array };

function ibm2Stage(
  options: CommonOptions,
  context: Context,
  layout: Layout,
): OneWayStage<Positions & { t: Float32Array }> {
  return independentStage(context, layout, {
    name: 'ibm2',
    iterations: options.iterations,
    async begin(previous) {
      const found = corpusLengths(layout);
      const keys = sortedKeys([...found, ...('lengths' in previous ? previous.lengths : [])]);
      return {
        t: await startingTable(context, layout, options, previous, 'met'),
        lengths: keys,
        positions: positionsFor(keys, previous, options.null),
      };
    },
    scoring: () => ({ prior: 'table', nullWeight: options.null ? 1 : 0, statistic: 'positions' }),
    runs: ({ lengths }) => new Runs(lengths, PER_CELL),
    positions: (learned, lengths) => positionsFor(lengths, learned, options.null),
    async maximize({ counts, byLengths }, learned) {
      const change = await normalize(context, layout.shape, counts, learned.t);
      return Math.max(
        change,
        normalizePositions(byLengths, learned, options.null, context.newShare),
      );
    },
  });
}

/** The positions of `lengths`: as learned where they are, and uniform otherwise. */
function positionsFor(lengths: Uint32Array, learned: Arrays, withNull: boolean): Float32Array {
  const known = 'positions' in learned ? (learned as Positions) : undefined;
  const knownRuns = new Runs(known?.lengths ?? new Uint32Array(0), PER_CELL);
  const positions = sharedArray(Float32Array, new Runs(lengths, PER_CELL).size);
  let start = 0;
  for (const key of lengths) {
    const [l, m] = lengthsOf(key);
    const run = positions.subarray(start, (start += PER_CELL(l, m)));
    const knownRun = known && knownRuns.of(key, known.positions);
    if (knownRun) run.set(knownRun);
    else run.fill(1 / (withNull ? l + 1 : l));
    if (!withNull) for (let j = 0; j < m; j++) run[j * (l + 1)] = 0;
  }
  return positions;
}

function normalizePositions(
  counts: Float64Array,
  learned: Positions,
  withNull: boolean,
  step: number,
): number {
  const { lengths, positions } = learned;
  let largestChange = 0;
  let row = 0;
  for (const key of lengths) {
    const [l, m] = lengthsOf(key);
    for (let j = 0; j < m; j++, row += l + 1) {
      let total = 0;
      for (let i = 0; i <= l; i++) total += counts[row + i];
      for (let i = withNull ? 0 : 1; i <= l && total > 0; i++) {
        const found = Math.max(LEAST_POSITION, counts[row + i] / total);
        const updated = Math.fround(partWay(positions[row + i], found, step));
        largestChange = Math.max(largestChange, Math.abs(updated - positions[row + i]));
        positions[row + i] = updated;
      }
    }
  }
  return largestChange;
}
