// Makes a whole model from stages that are written for a single direction.
import type { Arrays } from '../runtime/arrays/arrays.js';
import { sharedArray } from '../runtime/arrays/shared-memory.js';
import type { CommonOptions } from '../training/common-options.js';
import type { Context } from '../training/context.js';
import type { DecodeRequest, Model, Options } from '../training/model.js';
import type { Part, Stage } from '../training/stage.js';
import type { Table } from '../training/table.js';
import type { PartitionKernel, Terms, Totals } from '../training/engine/engine.js';
import type { Kernel } from '../runtime/kernels/kernel.js';
import type { Decoded } from '../text/links/decoded.js';
import { joinPieces } from '../text/links/join-pieces.js';
import type { Links } from '../text/links/links.js';
import type { ValuesOf } from '../runtime/options/option.js';
import { CONDITIONAL, type TableFormat } from '../table/format.js';
import type { Direction, PartitionIndex } from '../table/index-partition.js';
import { randomTable, uniformTable } from '../table/initial-table.js';
import { filled } from '../table/ranges.js';
import { chosenLinks, mergeLinks, type Merge } from './chosen-links.js';

/** What a model of one direction computes on a partition. */
export interface Inference<Settings, Read> {
  /** The E-step. Its sums include `logLikelihood`. */
  readonly count: PartitionKernel<Settings, Read, Terms>;
  /** For each generated token, the given position that it links to: from 1, or 0 for none. */
  choose(settings: Settings, slice: PartitionIndex & Read): Uint16Array;
  /** The posterior of each link, and the log-probability of each generated sentence. */
  score(
    settings: Settings,
    slice: PartitionIndex & Read,
    direction: Direction,
    links: Links,
  ): { posteriors: Float32Array; logProbabilities: Float64Array };
}

/** One direction of a run. */
export interface Way {
  readonly context: Context;
  readonly table: Table;
}

/** A stage for one direction, with its own parameters `P`. */
export interface OneWayStage<P = Arrays> {
  readonly name: string;
  readonly iterations: number;
  readonly inference: Omit<Inference<unknown, object>, 'count'> & { count: Kernel };
  begin(way: Way, previous: Arrays): Promise<P>;
  /** What the inference is to compute, under these parameters. */
  settings(parameters: P): unknown;
  /** The length of each sum that the M-step needs beside the counts. */
  sums?(parameters: P): Record<string, number>;
  /** In place. Returns the largest change of a probability. */
  mStep(way: Way, parameters: P, counts: Float64Array, sums: Totals['sums']): Promise<number>;
  /** Whether arrays from a file have what the inference reads beside `t`. */
  fits?(arrays: Partial<Arrays>): boolean;
}

/** Checks that a stage's settings and parameters are those that its inference takes. */
export function oneWayStage<Settings, Read extends object, P extends Read & Arrays>(
  inference: Inference<Settings, Read>,
  stage: Omit<OneWayStage<P>, 'inference' | 'settings'> & { settings(parameters: P): Settings },
): OneWayStage {
  return { ...stage, inference };
}

type Described = 'name' | 'summary' | 'options' | 'conflict' | 'idleOptions' | 'fallback';

/** No two of the `stages` may have one name. */
export function oneWayModel<Table extends Options, const Name extends string>({
  stages,
  ...description
}: Pick<Model<Table, Name>, Described> & {
  format?: TableFormat;
  stages: (options: ValuesOf<Table>) => OneWayStage[];
}): Model<Table, Name> {
  const named = (options: ValuesOf<Table>, name: string): OneWayStage =>
    stages(options).filter((stage) => stage.name === name)[0];
  return {
    format: CONDITIONAL,
    ...description,
    takesLinks: false,
    views: (options) => directionsOf(options).map((direction) => ({ direction })),
    schedule: (options, { hasBase }) =>
      stages(options)
        .slice(hasBase ? -1 : 0)
        .map(({ name, iterations }) => ({ name, iterations })),
    stage: ({ name }, options, context) => inEachDirection(named(options, name), context),
    decode: (options, request, slices) =>
      decode(named(options, request.stage), options, request, slices),
    fits(options, parameters) {
      const [last] = stages(options).slice(-1);
      return directionsOf(options).every(
        (direction) => 't' in parameters[direction] && (last.fits?.(parameters[direction]) ?? true),
      );
    },
  };
}

function directionsOf({ direction }: Pick<CommonOptions, 'direction'>): Direction[] {
  return direction === 'both' ? ['forward', 'reverse'] : [direction];
}

function inEachDirection(stage: OneWayStage, context: Context): Stage {
  return {
    async begin(previous) {
      const parameters = { ...previous };
      for (const table of context.tables) {
        parameters[table.name] = await stage.begin({ context, table }, previous[table.name] ?? {});
      }
      return parameters;
    },
    parts: (parameters) =>
      context.tables.map((table): Part => {
        const own = parameters[table.name];
        return {
          tables: [table],
          eStep: {
            kernel: stage.inference.count.name,
            settings: stage.settings(own),
            tables: [table.reading(own)],
            counts: true,
            sums: { logLikelihood: 1, ...stage.sums?.(own) },
          },
          logLikelihoods: (sums) => ({ [table.layout.view.direction]: sums.logLikelihood[0] }),
          mStep: ([counts], sums) => stage.mStep({ context, table }, own, counts, sums),
        };
      }),
  };
}

function decode(
  stage: OneWayStage,
  options: Pick<CommonOptions, 'direction' | 'symmetrize'>,
  { withScores }: DecodeRequest,
  slices: PartitionIndex[],
): Decoded {
  const directions = directionsOf(options);
  const merge = (options.direction === 'both' ? options.symmetrize : options.direction) as Merge;
  const links = mergeLinks(merge, (direction) => {
    const slice = slices[directions.indexOf(direction)];
    const choices = stage.inference.choose(stage.settings(slice), slice);
    return chosenLinks(slice.generatedStarts, choices, direction);
  });
  if (!withScores) return joinPieces(links, slices[0].cutLines, merge);

  const posteriors = new Float32Array(links.links.length);
  const decoded: Decoded = { ...links, posteriors };
  directions.forEach((direction, k) => {
    const found = stage.inference.score(stage.settings(slices[k]), slices[k], direction, links);
    found.posteriors.forEach((posterior, at) => (posteriors[at] += posterior / directions.length));
    decoded[direction] = found.logProbabilities;
  });
  return joinPieces(decoded, slices[0].cutLines, merge);
}

/**
 * The table of the stage before, if there was one. Otherwise a new one, where uniform means either
 * 1/|D(e)| over the words that e meets, or one constant for all pairs.
 */
export async function startingTable(
  { context: { threads }, table }: Way,
  { init, seed }: { init: string; seed: number },
  previous: Arrays,
  uniform: 'met' | 'constant',
): Promise<Float32Array> {
  const { shape, generated } = table.layout;
  if (previous.t instanceof Float32Array) return previous.t;
  if (init === 'random') return randomTable(threads, shape, seed);
  if (uniform === 'met') return uniformTable(threads, shape);
  return filled(threads, sharedArray(Float32Array, shape.columns.length), 1 / (generated.size - 1));
}
