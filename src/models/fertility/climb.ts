// The E-step and the decoder of Models 3 and 4. The HMM goes first, and each pair climbs from its links.
import type { Addends } from '../../training/engine/engine.js';
import { defineKernel } from '../../runtime/kernels/kernel.js';
import { copyIn, copyOut, wasm } from '../../runtime/kernels/wasm.js';
import type { PartitionIndex } from '../../table/index-partition.js';
import { cellsOfLinks } from '../cells.js';
import { countsOf, inferHmm, type HmmResult, type HmmTable } from '../hmm/e-step.js';
import type { Inference } from '../one-way.js';
import { DISTORTIONS, type DistortionName } from './distortion.js';
import { FERTILITIES, fertilitiesOf, type Fertilities } from './fertilities.js';

export interface Climbing {
  distortion: DistortionName;
  /** The HMM's probability of NULL. */
  p0: number;
  /** The probability that NULL adds a token after each of the others. */
  p1: number;
  /** A pair with a longer side keeps the HMM's results. */
  longest: number;
  /** If not, the HMM's links are counted as they are. */
  climbs: boolean;
}

export type FertilityTable = Required<HmmTable> &
  Fertilities & { distortions: Float32Array; distortionSize: Uint32Array };

type Table = PartitionIndex & FertilityTable;

const count = defineKernel('count-fertility', (settings: Climbing, [table]: Table[]) => {
  const { fertilityCounts, distortionCounts, ...result } = infer(settings, table, true);
  const { counts, logLikelihood } = countsOf(table, result);
  const fertilities = byWord(fertilityCounts, table.givenIds);
  return {
    counts,
    sums: { logLikelihood, fertilities, distortions: { values: distortionCounts } },
  };
});

export const CLIMBING: Inference<Climbing, FertilityTable> = {
  count,
  choose: (settings, table) => infer(settings, table, false).choices,
  score(settings, table, direction, links) {
    const { cells, logProbabilities } = infer(settings, table, false);
    return { posteriors: cellsOfLinks(cells, table, direction, links), logProbabilities };
  },
};

function infer(
  { distortion, p0, p1, longest, climbs }: Climbing,
  table: Table,
  isCounted: boolean,
): HmmResult & Record<'fertilityCounts' | 'distortionCounts', Float64Array> {
  const fertilities = fertilitiesOf(table, table.givenIds);
  const sums = [fertilities, table.distortions].map(
    ({ length }) => new Float64Array(isCounted ? length : 0),
  );
  let counts: number[] = [];
  const result = inferHmm(table, {
    p0,
    choose: true,
    revise(group, { classes, sides: [, { nulls }] }) {
      counts = sums.map((sum) => (isCounted ? copyIn(sum) : 0));
      const [values, [size]] = [copyIn(table.distortions), table.distortionSize];
      const places = DISTORTIONS[distortion].load(values, counts[1], size);
      // The pass overwrites NULL's emissions, which climbing still needs.
      const emissions = copyIn(copyOut(nulls, new Float32Array(table.generatedWords.length)));
      const byToken = [copyIn(table.givenWords), ...classes, emissions] as const;
      const words = wasm.newWords(...byToken, copyIn(fertilities), counts[0]);
      const climber = wasm.newClimber(group, words, places, p1, longest, climbs);
      return (...results) => wasm.climbInGroup(climber, ...results);
    },
  });
  const [fertilityCounts, distortionCounts] = sums.map((sum, k) => copyOut(counts[k], sum));
  return { ...result, fertilityCounts, distortionCounts };
}

function byWord(values: Float64Array, ids: Uint32Array): Addends {
  const places = new Uint32Array(values.length);
  for (let k = 0; k < places.length; k++) {
    places[k] = ids[Math.floor(k / FERTILITIES)] * FERTILITIES + (k % FERTILITIES);
  }
  return { values, places };
}
