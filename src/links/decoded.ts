import type { Links } from './links.js';

/** How sure a model is of one partition's links. */
export type LinkScores = {
  /** For each link, its posterior: the mean of the directions that were trained. */
  posteriors: Float32Array;
  /** For each line, the log-probability of the side that a direction generates. */
  forward?: Float64Array;
  reverse?: Float64Array;
};

/** A partition's links, with their scores if they were asked for. */
export type Decoded = Links & Partial<LinkScores>;
