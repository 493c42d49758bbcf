// Makes a whole model from one that is written for a single direction.
import type { Arrays } from '../arrays/arrays.js';
import type { Context } from '../em/context.js';
import type { Decoding, Stage } from '../em/stage.js';
import type { Table } from '../em/table.js';
import { passOf, type Totals } from '../engine/engine.js';
import type { Kernel } from '../kernels/kernel.js';
import { decodeEachDirection, type Inference } from '../inference/one-way.js';
import type { Heuristic } from '../links/symmetrize.js';
import type { Direction } from '../table/index-partition.js';

type Options = { readonly direction: Decoding; readonly symmetrize: Heuristic };

/** A `Stage` for one direction, with its own parameters `P`. */
export interface OneWayStage<P = Arrays> {
  readonly name: string;
  readonly iterations: number;
  readonly inference: Record<'count' | 'choose' | 'score', Kernel>;
  begin(previous: Arrays): Promise<P>;
  /** What the inference is to compute, under these parameters. */
  settings(parameters: P): unknown;
  /** The length of each sum that the M-step needs beside the counts. */
  sums?(parameters: P): Record<string, number>;
  /** In place. Returns the largest change of a probability. */
  mStep(parameters: P, counts: Float64Array, sums: Totals['sums']): Promise<number>;
}

/** Checks that a stage's settings and parameters are those that its inference takes. */
export function oneWayStage<Settings, Read, P extends Read & Arrays>(
  inference: Inference<Settings, Read>,
  stage: Omit<OneWayStage<P>, 'inference' | 'settings'> & { settings(parameters: P): Settings },
): OneWayStage {
  return { ...stage, inference };
}

export async function inEachDirection(
  options: Options,
  context: Context,
  stagesFor: (table: Table) => OneWayStage[],
): Promise<Stage[]> {
  const { direction } = options;
  const directions: Direction[] = direction === 'both' ? ['forward', 'reverse'] : [direction];
  const tables = await context.openTables(directions.map((direction) => ({ direction })));
  const plans = tables.map(stagesFor);
  return plans[0].map((_, k) =>
    combine(
      options,
      directions.map((direction, d) => ({ direction, table: tables[d], stage: plans[d][k] })),
    ),
  );
}

function combine(
  { symmetrize }: Options,
  parts: { direction: Direction; table: Table; stage: OneWayStage }[],
): Stage {
  return {
    name: parts[0].stage.name,
    iterations: parts[0].stage.iterations,

    async begin(previous) {
      const parameters = { ...previous };
      for (const { direction, stage } of parts) {
        parameters[direction] = await stage.begin(previous[direction] ?? {});
      }
      return parameters;
    },

    eStep: (parameters) =>
      parts.map(({ direction, table, stage }) => ({
        kernel: stage.inference.count.name,
        settings: stage.settings(parameters[direction]),
        tables: [table.reading(parameters[direction])],
        counts: true,
        sums: { logLikelihood: 1, ...stage.sums?.(parameters[direction]) },
      })),

    logLikelihoods: ({ sums }, part) => ({ [parts[part].direction]: sums.logLikelihood[0] }),

    mStep(parameters, { counts, sums }, part) {
      const { direction, stage } = parts[part];
      return stage.mStep(parameters[direction], counts[0], sums);
    },

    decoder(parameters, decoding, withScores, merging) {
      const needed = parts.filter(
        ({ direction }) => withScores || [direction, 'both'].includes(decoding),
      );
      const ways = needed.map(({ direction, stage }) => ({
        direction,
        choose: stage.inference.choose.name,
        score: stage.inference.score.name,
        settings: stage.settings(parameters[direction]),
      }));
      const merge =
        decoding === 'both'
          ? ((merging?.symmetrize as Heuristic | undefined) ?? symmetrize)
          : decoding;
      const tables = needed.map(({ direction, table }) => table.reading(parameters[direction]));
      return passOf(decodeEachDirection, { ways, merge, withScores }, tables);
    },
  };
}
