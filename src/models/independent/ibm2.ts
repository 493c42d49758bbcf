// IBM Model 2 (Brown et al. 1993): a table a(i | j, l, m) of positions, started from Model 1.
import { partWay, type Arrays } from '../../runtime/arrays/arrays.js';
import { sharedArray } from '../../runtime/arrays/shared-memory.js';
import { COMMON_OPTIONS, WARMUP, type CommonOptions } from '../../training/common-options.js';
import { lengthsOf, PER_CELL, Segments, sortedKeys } from '../../table/lengths.js';
import { normalize } from '../../table/normalize.js';
import { oneWayModel, oneWayStage, startingTable, type OneWayStage } from '../one-way.js';
import { INDEPENDENT, type Scoring } from './e-step.js';
import { warmupStage } from './ibm1.js';
import { fillPositions, type Positions } from './positions.js';

/** Keeps a·t clear of denormals. */
const LEAST_POSITION = 1e-12;

export const ibm2 = oneWayModel({
  name: 'ibm2',
  summary: 'IBM Model 2, with a table of positions (Brown et al. 1993)',
  options: { ...COMMON_OPTIONS, warmup: WARMUP },
  stages: (options) => [warmupStage(options), ibm2Stage(options)],
});

function ibm2Stage(options: CommonOptions): OneWayStage {
  return oneWayStage(INDEPENDENT, {
    name: 'ibm2',
    iterations: options.iterations,
    async begin(way, previous: Arrays): Promise<Positions & { t: Float32Array }> {
      const known: Partial<Positions> = previous;
      const lengths = sortedKeys([...way.table.layout.lengths, ...(known.lengths ?? [])]);
      const positions = sharedArray(Float32Array, new Segments(lengths, PER_CELL).size);
      fillPositions({ lengths, positions }, known, options.null);
      return {
        t: await startingTable(way, options, previous, 'met'),
        lengths,
        positions,
      };
    },
    settings: (): Scoring => ({
      prior: 'table',
      nullWeight: options.null ? 1 : 0,
      statistic: 'positions',
    }),
    fits: ({ lengths, positions }) =>
      lengths instanceof Uint32Array &&
      positions instanceof Float32Array &&
      positions.length === new Segments(lengths, PER_CELL).size &&
      // Only NULL, which comes first in each row, can have no probability.
      positions.every((p, k) => p <= 1 && (p > 0 || positions[k + 1] > 0)),
    sums: ({ positions }) => ({ byLengths: positions.length }),
    async mStep({ context, table }, learned, counts, { byLengths }) {
      return Math.max(
        await normalize(context.threads, table.shape, counts, learned.t),
        normalizePositions(byLengths, learned, options.null, context.newFraction),
      );
    },
  });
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
