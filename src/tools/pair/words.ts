// The evidence of a bead's words: Model 1's likelihood of each side given the other, against chance.
import { log } from '../../runtime/kernels/math.js';
import type { Side } from '../../text/corpus/corpus.js';
import { Band } from './band.js';
import type { Lexicon } from './lexicon.js';
import { MOST_ON_A_SIDE as MOST, type Scores } from './search.js';
import { MOST_STEMS, stemsIn, type Both, type SideText } from './side.js';

/** Words are not independent, so each counts for less than Model 1 says. */
const WEIGHT = 0.38;
/** The fraction of well-known words that the other side explains. */
const EXPLAINED = 0.6;

export function addWordEvidence(scores: Scores, sides: Both<SideText>, lexicon: Lexicon): void {
  const forward = explain(scores.band, sides, lexicon, 'source', 'target');
  const reverse = explain(scores.band.transposed(), sides, lexicon, 'target', 'source');
  scores.add((i, j, a, b) => WEIGHT * (forward.of(i, j, a, b) + reverse.of(j, i, b, a)));
}

class Explained {
  /** For each node and each number of given sentences, a running sum along the row. */
  readonly sums: Float32Array;

  constructor(readonly band: Band) {
    this.sums = new Float32Array(band.size * MOST);
  }

  /** The log odds of the `b` sentences before j, given the `a` sentences before i. */
  of(i: number, j: number, a: number, b: number): number {
    const { top, offsets, first } = this.band;
    const at = (offsets[i - top] + j - first[i - top]) * MOST + a - 1;
    return this.sums[at] - this.sums[at - b * MOST];
  }
}

/** A stem's odds are its mean lift from the given stems, drawn towards 1 by how little is known of it. */
function explain(
  nodes: Band,
  sides: Both<SideText>,
  lexicon: Lexicon,
  givenSide: Side,
  otherSide: Side,
): Explained {
  const given = sides[givenSide];
  const { starts, stems, counts } = sides[otherSide];
  const band = new Band(
    nodes.top,
    nodes.first.map((j) => Math.max(nodes.first[0], j - MOST)),
    nodes.last,
  );
  const explained = new Explained(band);
  const { sums } = explained;
  // The lifts of the last few given sentences, by stem. Sentence i has the slot i % MOST.
  const spread = new Float32Array(counts.length * MOST);
  const lifts = new Float64Array(MOST_STEMS);
  const rests = new Float64Array(MOST);
  const fill = (sentence: number, keep: 0 | 1): void => {
    const table = lexicon[givenSide](sentence);
    const slot = sentence % MOST;
    rests[slot] = 0;
    for (const e of stemsIn(given, [sentence, sentence + 1])) {
      rests[slot] += table.rest[e];
      for (let k = table.starts[e]; k < table.starts[e + 1]; k++) {
        const at = table.stems[k] * MOST + slot;
        spread[at] = keep * (spread[at] + table.lifts[k]);
      }
    }
  };
  for (let row = 1; row < band.first.length; row++) {
    const i = band.top + row;
    if (row > MOST) fill(i - 1 - MOST, 0);
    fill(i - 1, 1);
    const reach = Math.min(MOST, row);
    for (let j = band.first[row]; j < band.last[row]; j++) {
      const { rest } = lexicon[otherSide](j);
      const at = (band.offsets[row] + j - band.first[row]) * MOST;
      const from = starts[j];
      const length = starts[j + 1] - from;
      lifts.fill(0, 0, length);
      for (let a = 0; a < reach; a++) {
        const slot = (i - 1 - a) % MOST;
        const scale = 1 / Math.max(1, given.starts[i] - given.starts[i - 1 - a]);
        const base = rests[slot];
        let sum = 0;
        let product = 1;
        for (let k = 0; k < length; k++) {
          const f = stems[from + k];
          lifts[k] += spread[f * MOST + slot] + base;
          product *= 1 + EXPLAINED * (1 - rest[f]) * (lifts[k] * scale - 1);
          // A logarithm for each stem would take most of the time.
          if (product < 1e200) continue;
          sum += log(product);
          product = 1;
        }
        sums[at + MOST + a] = sums[at + a] + sum + log(product);
      }
    }
  }
  return explained;
}
