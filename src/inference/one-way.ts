// What a model of one direction computes on a partition, and the decoder that merges two of them.
import type { PartitionKernel, Terms } from '../engine/engine.js';
import { callKernel, defineKernel, type Kernel } from '../kernels/kernel.js';
import type { Decoded } from '../links/decoded.js';
import { joinPieces } from '../links/join-pieces.js';
import type { Links } from '../links/links.js';
import type { Direction, PartitionIndex } from '../table/index-partition.js';
import { chosenLinks, mergeLinks, type Merge } from './chosen-links.js';

export interface Inference<Settings, Table> {
  /** The E-step. Its sums include `logLikelihood`. */
  readonly count: PartitionKernel<Settings, Table, Terms>;
  /** For each generated token, the given position that it links to: from 1, or 0 for none. */
  readonly choose: Kernel<Settings, PartitionIndex & Table, Uint16Array>;
  readonly score: Kernel<Settings, Scored<Table>, OneWayScores>;
}

export interface Scored<Table> {
  table: PartitionIndex & Table;
  direction: Direction;
  links: Links;
}

/** The posterior of each link, and the log-probability of each generated sentence. */
export interface OneWayScores {
  posteriors: Float32Array;
  logProbabilities: Float64Array;
}

interface Decoder {
  /** For each of the pass's tables: the names of its kernels, and their settings. */
  ways: { direction: Direction; choose: string; score: string; settings: unknown }[];
  merge: Merge;
  withScores: boolean;
}

export const decodeEachDirection = defineKernel(
  'decode-each-direction',
  ({ ways, merge, withScores }: Decoder, tables: PartitionIndex[]): Decoded => {
    const links = mergeLinks(merge, (direction) => {
      const k = ways.findIndex((way) => way.direction === direction);
      const choices = callKernel(ways[k].choose, ways[k].settings, tables[k]) as Uint16Array;
      return chosenLinks(tables[k].generatedStarts, choices, direction);
    });
    const join = (found: Decoded): Decoded => joinPieces(found, tables[0].cutLines, merge);
    if (!withScores) return join(links);
    const posteriors = new Float32Array(links.links.length);
    const decoded: Decoded = { ...links, posteriors };
    ways.forEach(({ direction, score, settings }, k) => {
      const found = callKernel(score, settings, {
        table: tables[k],
        direction,
        links,
      }) as OneWayScores;
      found.posteriors.forEach((posterior, link) => (posteriors[link] += posterior / ways.length));
      decoded[direction] = found.logProbabilities;
    });
    return join(decoded);
  },
);
