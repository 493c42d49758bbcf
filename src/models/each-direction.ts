// Makes a whole model from one that is written for a single direction.
import type { Arrays } from '../arrays/arrays.js';
import type { Context } from '../em/context.js';
import type { Decoding, LinkScores, Objectives, Stage } from '../em/stage.js';
import { task } from '../kernels/kernel.js';
import { mergeChoices } from '../inference/merge-choices.js';
import type { Links } from '../links/links.js';
import type { Heuristic } from '../links/symmetrize.js';
import type { Direction } from '../table/index-partition.js';
import type { Layout } from '../table/layout.js';

type Options = { readonly direction: Decoding; readonly symmetrize: Heuristic };

export interface Expectation {
  readonly objective: number;
  /** The M-step, in place. Returns the largest change of a probability. */
  maximize(): Promise<number>;
}

/** A `Stage` for one direction, with its own parameters `P`. */
export interface OneWayStage<P extends Arrays = Arrays> {
  readonly name: string;
  readonly iterations: number;
  begin(previous: Arrays): Promise<P>;
  /** Calls for its pass at once, and leaves the buffer of counts alone until `after`. */
  expect(parameters: P, after?: Promise<unknown>): Promise<Expectation>;
  /** For each generated token, the given position that it links to: from 1, or 0 for none. */
  choose(parameters: P, partition: number): Promise<Uint16Array>;
  score(
    parameters: P,
    partition: number,
    links: Links,
  ): Promise<{ posteriors: Float32Array; logProbabilities: Float64Array }>;
}

export function directionsOf({ direction }: Pick<Options, 'direction'>): Direction[] {
  return direction === 'both' ? ['forward', 'reverse'] : [direction];
}

export async function inEachDirection(
  options: Options,
  context: Context,
  stagesFor: (layout: Layout) => OneWayStage[],
): Promise<Stage[]> {
  const directions = directionsOf(options);
  // Side by side, so that the threads work on one while the other waits for its scratch files.
  const layouts = await Promise.all(directions.map((direction) => context.layout(direction)));
  const plans = layouts.map(stagesFor);
  return plans[0].map((_, k) => {
    const parts = new Map(directions.map((direction, d) => [direction, plans[d][k]]));
    return combine(parts, options, context);
  });
}

/** One buffer of counts serves both directions in turn. The second starts to map while the first ends. */
function combine(parts: Map<Direction, OneWayStage>, options: Options, context: Context): Stage {
  const [{ name, iterations }] = parts.values();
  return {
    name,
    iterations,

    async begin(previous) {
      const parameters = { ...previous };
      for (const [direction, part] of parts) {
        parameters[direction] = await part.begin(previous[direction] ?? {});
      }
      return parameters;
    },

    async update(parameters) {
      const objectives: Objectives = {};
      const changes: Promise<number>[] = [];
      for (const [direction, part] of parts) {
        const change = part.expect(parameters[direction], changes.at(-1)).then((expectation) => {
          objectives[direction] = expectation.objective;
          return expectation.maximize();
        });
        changes.push(change);
      }
      return { objectives, largestChange: Math.max(...(await Promise.all(changes))) };
    },

    async objectives(parameters) {
      const objectives: Objectives = {};
      for (const [direction, part] of parts) {
        objectives[direction] = (await part.expect(parameters[direction])).objective;
      }
      return objectives;
    },

    async decode(parameters, partition, decoding) {
      const choose = async (direction: Direction): Promise<Uint16Array> => {
        const part =
          decoding === 'both' || decoding === direction ? parts.get(direction) : undefined;
        return part ? part.choose(parameters[direction], partition) : new Uint16Array(0);
      };
      const { partitions } = context.corpus;
      // One slice at a time saves memory, but the last partitions would leave threads idle.
      const [forward, reverse] =
        partitions.length - partition <= context.local.width / 2
          ? await Promise.all([choose('forward'), choose('reverse')])
          : [await choose('forward'), await choose('reverse')];
      const merge = decoding === 'both' ? options.symmetrize : decoding;
      const { sentences } = partitions[partition];
      return context.run(task(mergeChoices, merge, sentences, { forward, reverse }));
    },

    async score(parameters, partition, links) {
      const posteriors = new Float32Array(links.links.length);
      const scores: LinkScores = { posteriors, logProbabilities: {} };
      for (const [direction, part] of parts) {
        const oneWay = await part.score(parameters[direction], partition, links);
        oneWay.posteriors.forEach((posterior, k) => (posteriors[k] += posterior / parts.size));
        scores.logProbabilities[direction] = oneWay.logProbabilities;
      }
      return scores;
    },
  };
}
