import type { Arrays } from '../arrays/arrays.js';
import type { Links } from '../links/links.js';
import type { Direction } from '../table/index-partition.js';

/** Everything that a model learns, by part (such as `forward`) and then by name. */
export type Parameters = Record<string, Arrays>;

/** One direction's links, or `both`: what the model makes of the two together. */
export type Decoding = Direction | 'both';

export type Objectives = Partial<Record<Direction, number>>;

/** How sure a model is of one partition's links. */
export interface LinkScores {
  /** For each link, its posterior: the mean of the directions that were trained. */
  posteriors: Float32Array;
  /** For each line, the log-probability of the side that a direction generates. */
  logProbabilities: Partial<Record<Direction, Float64Array>>;
}

/** A run of EM iterations under one set of equations. All its state is in the parameters. */
export interface Stage {
  readonly name: string;
  readonly iterations: number;
  /** Makes this stage's starting point from the previous stage's result, or from nothing. */
  begin(previous: Parameters): Promise<Parameters>;
  /** One E-step and one M-step, in place. The objectives are those from before the update. */
  update(parameters: Parameters): Promise<{ objectives: Objectives; largestChange: number }>;
  /** An E-step alone. */
  objectives(parameters: Parameters): Promise<Objectives>;
  decode(parameters: Parameters, partition: number, decoding: Decoding): Promise<Links>;
  score(parameters: Parameters, partition: number, links: Links): Promise<LinkScores>;
  /** Improves on the fixed values that a trained model has for words it never saw. */
  guessUnseen?(parameters: Parameters): Promise<void>;
}
