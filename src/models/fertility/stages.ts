// The stages that follow Model 1: the HMM with word classes, and then one for each distortion.
import { mapValues, type Arrays } from '../../arrays/arrays.js';
import type { Side } from '../../corpus/corpus.js';
import type { Context } from '../../em/context.js';
import { sideIn, type Role } from '../../em/table-counts.js';
import type { Table } from '../../em/table.js';
import type { Totals } from '../../engine/engine.js';
import { CLIMBING, type Climbing, type FertilityTable } from '../../inference/fertility/climb.js';
import { DISTORTIONS, type DistortionName } from '../../inference/fertility/distortion.js';
import {
  FERTILITIES,
  startingFertilities,
  updateFertilities,
} from '../../inference/fertility/fertilities.js';
import { HMM, type HmmTable } from '../../inference/hmm.js';
import { PLAIN_CLASSES, startingJumps, updateJumps } from '../../inference/jumps.js';
import { normalize, type Smoothing } from '../../table/normalize.js';
import { dirichletSmoothing } from '../dirichlet.js';
import { oneWayStage, type OneWayStage } from '../each-direction.js';
import type { Options } from './options.js';

export function hmmStage(
  options: Options,
  context: Context,
  table: Table,
  classesOf: (side: Side) => Promise<Uint32Array>,
): OneWayStage {
  const classesAs = async (role: Role): Promise<Float32Array> =>
    Float32Array.from(await classesOf(sideIn(table.layout.view, role)));
  return oneWayStage(HMM, {
    name: 'hmm',
    iterations: options.hmmIterations,
    async begin({ t }): Promise<Required<HmmTable>> {
      const [givenClasses, generatedClasses] = await Promise.all([
        classesAs('given'),
        classesAs('generated'),
      ]);
      const jumps = startingJumps(PLAIN_CLASSES + options.classes);
      return { t: t as Float32Array, jumps, givenClasses, generatedClasses };
    },
    settings: () => (options.null ? options.p0 : 0),
    sums: ({ jumps }) => ({ jumps: jumps.length }),
    mStep({ t, jumps }, counts, sums) {
      updateJumps(jumps, sums.jumps, true, 1);
      return normalize(context.threads, table.shape, counts, t, smoothingOf(options, table));
    },
  });
}

export interface Plan {
  name: string;
  iterations: number;
  distortion: DistortionName;
}

export function fertilityStage(
  { name, iterations, distortion }: Plan,
  options: Options,
  context: Context,
  table: Table,
): OneWayStage {
  const [p0, p1] = options.null ? [options.p0, options.p1] : [0, 0];
  const settings: Climbing = { distortion, p0, p1, longest: options.climbLength, climbs: true };
  const sums = ({ givenClasses, distortions }: FertilityTable): Record<string, number> => ({
    fertilities: FERTILITIES * givenClasses.length,
    distortions: distortions.length,
  });

  function update(model: FertilityTable, found: Totals['sums']): void {
    const [step, known] = [context.newShare, context.knownTokens(table, 'given')];
    updateFertilities(model, found.fertilities, known, step);
    DISTORTIONS[distortion].update(
      model.distortions,
      found.distortions,
      model.distortionSize[0],
      step,
    );
  }

  /** The HMM's links give the first fertilities and distortions. */
  async function start(previous: Arrays): Promise<FertilityTable> {
    const classes = PLAIN_CLASSES + options.classes;
    const longest = context.corpus.partitions.reduce((most, own) => Math.max(most, own.longest), 1);
    const size = distortion === 'offsets' ? classes : Math.min(longest, options.climbLength);
    const model = {
      ...previous,
      ...startingFertilities(table.layout.given.size, classes),
      distortions: DISTORTIONS[distortion].start(size),
      distortionSize: Uint32Array.of(size),
    } as FertilityTable;
    const totals = await context.sum({
      kernel: CLIMBING.count.name,
      settings: { ...settings, climbs: false },
      tables: [table.reading(model)],
      counts: false,
      sums: sums(model),
    });
    update(model, totals.sums);
    return model;
  }

  return oneWayStage(CLIMBING, {
    name,
    iterations,
    begin: (previous) => (context.base ? Promise.resolve(ownCopy(previous)) : start(previous)),
    settings: () => settings,
    sums,
    mStep(model, counts, found) {
      update(model, found);
      return normalize(context.threads, table.shape, counts, model.t, smoothingOf(options, table));
    },
  });
}

/** Only `t` is the run's own already. The rest may be the saved model's. */
function ownCopy(inherited: Arrays): FertilityTable {
  return mapValues(inherited, (array, name) =>
    name === 't' ? array : array.slice(),
  ) as FertilityTable;
}

/** The prior covers the words that a word meets, and not the whole vocabulary. */
function smoothingOf({ prior }: Options, { layout }: Table): Smoothing {
  return dirichletSmoothing({ prior, rules: 'fast_align' }, layout);
}
