// The options of Models 3 and 4, and the stages that follow Model 1: the HMM with word classes, and then one for each distortion.
import { mapValues, type Arrays } from '../../runtime/arrays/arrays.js';
import type { Side } from '../../text/corpus/corpus.js';
import { COMMON_OPTIONS, P0, WARMUP } from '../../training/common-options.js';
import type { Table } from '../../training/table.js';
import type { Totals } from '../../training/engine/engine.js';
import {
  between,
  numberOption,
  wholeNumbers,
  withDefault,
  type ValuesOf,
} from '../../runtime/options/option.js';
import { normalize, type Smoothing } from '../../table/normalize.js';
import { sideIn, type Role } from '../../table/view.js';
import { Memo } from '../../runtime/threads/memo.js';
import { HMM, type HmmTable } from '../hmm/e-step.js';
import { jumpsFit, PLAIN_CLASSES, startingJumps, updateJumps } from '../hmm/jumps.js';
import { dirichletSmoothing, PRIOR } from '../independent/dirichlet.js';
import { oneWayStage, type OneWayStage, type Way } from '../one-way.js';
import { CLIMBING, type Climbing, type FertilityTable } from './climb.js';
import { DISTORTIONS, type DistortionName } from './distortion.js';
import {
  COUNTS_NAMES,
  FERTILITIES,
  startingFertilities,
  updateFertilities,
} from './fertilities.js';
import { wordClasses } from './word-classes.js';

/** The pieces of a very long pair are longer still, so none of them climbs. */
const MOST_CLIMB_LENGTH = 200;

export const IBM3_OPTIONS = {
  ...COMMON_OPTIONS,
  iterations: withDefault(COMMON_OPTIONS.iterations, 3),
  warmup: WARMUP,
  hmmIterations: { ...WARMUP, help: 'iterations of the HMM, after the first stage' },
  p0: withDefault(P0, 0.2),
  p1: numberOption(
    'p1: the probability that NULL adds a token after another',
    between(0, 0.5),
    0.02,
  ),
  prior: withDefault(PRIOR, 0.01),
  classes: numberOption('word classes on each side', wholeNumbers(1, 250), 50),
  climbLength: numberOption(
    "longer pairs keep the HMM's links",
    wholeNumbers(1, MOST_CLIMB_LENGTH),
    100,
  ),
};

export const IBM4_OPTIONS = {
  ...IBM3_OPTIONS,
  ibm3Iterations: { ...withDefault(WARMUP, 3), help: 'iterations of Model 3, after the HMM' },
};

export type Options = ValuesOf<typeof IBM3_OPTIONS>;

export function hmmStage(options: Options): OneWayStage {
  // Both directions use the classes of both sides.
  const classes = new Memo<Side, Uint32Array>();
  async function classesAs({ context, table }: Way, role: Role): Promise<Float32Array> {
    const side = sideIn(table.layout.view, role);
    return Float32Array.from(
      await classes.get(side, () => wordClasses(context, side, options.classes)),
    );
  }

  return oneWayStage(HMM, {
    name: 'hmm',
    iterations: options.hmmIterations,
    async begin(way, { t }): Promise<Required<HmmTable>> {
      const [givenClasses, generatedClasses] = await Promise.all([
        classesAs(way, 'given'),
        classesAs(way, 'generated'),
      ]);
      const jumps = startingJumps(PLAIN_CLASSES + options.classes);
      return { t: t as Float32Array, jumps, givenClasses, generatedClasses };
    },
    settings: () => (options.null ? options.p0 : 0),
    sums: ({ jumps }) => ({ jumps: jumps.length }),
    mStep({ context, table }, { t, jumps }, counts, sums) {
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
): OneWayStage {
  const [p0, p1] = options.null ? [options.p0, options.p1] : [0, 0];
  const classes = PLAIN_CLASSES + options.classes;
  const settings: Climbing = { distortion, p0, p1, longest: options.climbLength, climbs: true };
  const sums = ({ givenClasses, distortions }: FertilityTable): Record<string, number> => ({
    fertilities: FERTILITIES * givenClasses.length,
    distortions: distortions.length,
  });

  function update({ context, table }: Way, model: FertilityTable, found: Totals['sums']): void {
    const [step, known] = [context.newFraction, context.knownTokens(table, 'given')];
    updateFertilities(model, found.fertilities, known, step);
    DISTORTIONS[distortion].update(
      model.distortions,
      found.distortions,
      model.distortionSize[0],
      step,
    );
  }

  /** The HMM's links give the first fertilities and distortions. */
  async function start(way: Way, previous: Arrays): Promise<FertilityTable> {
    const { context, table } = way;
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
    update(way, model, totals.sums);
    return model;
  }

  return oneWayStage(CLIMBING, {
    name,
    iterations,
    begin: (way, previous) =>
      way.context.base ? Promise.resolve(ownCopy(previous)) : start(way, previous),
    settings: () => settings,
    fits({ distortionSize, distortions, classFertilities, ...arrays }) {
      const size = distortionSize?.[0] ?? 0;
      return (
        (distortion === 'offsets' ? size === classes : size >= 1 && size <= MOST_CLIMB_LENGTH) &&
        distortions instanceof Float32Array &&
        distortions.length === DISTORTIONS[distortion].start(size).length &&
        classFertilities?.length === classes * FERTILITIES &&
        classFertilities.every((p) => p > 0 && p <= 1) &&
        distortions.every((p) => p <= 1) &&
        COUNTS_NAMES.every((name) => name in arrays) &&
        jumpsFit(classes, arrays.jumps, arrays.givenClasses, arrays.generatedClasses)
      );
    },
    sums,
    mStep({ context, table }, model, counts, found) {
      update({ context, table }, model, found);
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
