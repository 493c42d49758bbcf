// The probability of each bead in a band, by the forward-backward algorithm.
import { exp, log } from '../../runtime/kernels/math.js';
import type { Band } from './band.js';
import type { Both, Range } from './side.js';

/** Some sentences that translate each other. One side is empty for a sentence that has no translation. */
export interface Bead extends Both<Range> {
  readonly confidence: number;
}

export const MOST_ON_A_SIDE = 5;

/** How many source sentences, and how many target sentences, a bead may have. */
export const SHAPES = '10 01 11 12 21 13 31 22 14 41 23 32 15 51 24 42 33'
  .split(' ')
  .map(([source, target]) => ({ source: Number(source), target: Number(target) }));
const FIRST_PAIRED_SHAPE = 2;
const SOURCES = Int32Array.from(SHAPES, ({ source }) => source);
const TARGETS = Int32Array.from(SHAPES, ({ target }) => target);
const COUNT = SHAPES.length;

/**
 * For each node and shape, the log odds of the bead that ends there, against its sentences being
 * unrelated. Each kind of evidence adds to them.
 */
export class Scores {
  readonly values: Float32Array;

  constructor(readonly band: Band) {
    this.values = new Float32Array(band.size * COUNT);
  }

  /** `score` gets the bead's end and its numbers of sentences, for each bead with two sides. */
  add(
    score: (i: number, j: number, sources: number, targets: number, shape: number) => number,
  ): void {
    const { band, values } = this;
    for (let row = 1; row < band.first.length; row++) {
      for (let shape = FIRST_PAIRED_SHAPE; shape < COUNT; shape++) {
        const a = SOURCES[shape];
        const b = TARGETS[shape];
        if (a > row) continue;
        const from = Math.max(band.first[row], band.first[row - a] + b);
        const to = Math.min(band.last[row], band.last[row - a] + b);
        let at = (band.offsets[row] + from - band.first[row]) * COUNT + shape;
        for (let j = from; j <= to; j++, at += COUNT)
          values[at] += score(band.top + row, j, a, b, shape);
      }
    }
  }
}

/** Log probabilities for what has no translation: a lone sentence, a gap's start, and each sentence in a gap. */
export interface Omissions {
  readonly lone: Both<number>;
  readonly gap: number;
  readonly inGap: number;
}

const NEVER = -1e30;
const LEAST_CONFIDENCE = log(0.02);

/** All the beads that are at all likely, so some overlap. */
export function likelyBeads({ band, values }: Scores, omissions: Omissions): Bead[] {
  for (let node = 0; node < band.size; node++) {
    values[node * COUNT] = omissions.lone.source;
    values[node * COUNT + 1] = omissions.lone.target;
  }
  const before = sumPaths(band, values, omissions, 1);
  const after = sumPaths(band, values, omissions, -1);
  const odds = after[0];
  const beads: Bead[] = [];
  band.first.forEach((first, row) => {
    const i = band.top + row;
    for (let j = first, node = band.offsets[row]; j <= band.last[row]; j++, node++) {
      if (before[node] + after[node] - odds < LEAST_CONFIDENCE) continue;
      SHAPES.forEach(({ source, target }, shape) => {
        const start = band.at(i - source, j - target);
        const own =
          start < 0 ? NEVER : before[start] + values[node * COUNT + shape] + after[node] - odds;
        if (own < LEAST_CONFIDENCE) return;
        beads.push({
          source: [i - source, i],
          target: [j - target, j],
          confidence: Math.min(1, exp(own)),
        });
      });
    }
  });
  return beads;
}

/** For each node, the log sum over all paths from the band's start (`step` 1) or from its end (-1). */
function sumPaths(
  band: Band,
  values: Float32Array,
  { gap, inGap }: Omissions,
  step: 1 | -1,
): Float64Array {
  const sums = new Float64Array(band.size);
  // A gap is on one side, and has the number of that side's shape for a lone sentence.
  const inGaps = new Float64Array(FIRST_PAIRED_SHAPE * band.size).fill(NEVER);
  const rows = band.first.length;
  for (let row = step > 0 ? 0 : rows - 1; row >= 0 && row < rows; row += step) {
    const i = band.top + row;
    const first = band.first[row];
    const last = band.last[row];
    for (let j = step > 0 ? first : last; j >= first && j <= last; j += step) {
      const node = band.offsets[row] + j - first;
      let sum = node === (step > 0 ? 0 : band.size - 1) ? 0 : NEVER;
      for (let shape = 0; shape < COUNT; shape++) {
        const other = band.at(i - step * SOURCES[shape], j - step * TARGETS[shape]);
        if (other < 0) continue;
        sum = addLogs(sum, sums[other] + values[(step > 0 ? node : other) * COUNT + shape]);
        if (shape >= FIRST_PAIRED_SHAPE) continue;
        inGaps[2 * node + shape] = addLogs(inGaps[2 * other + shape], sums[other] + gap) + inGap;
        sum = addLogs(sum, inGaps[2 * node + shape]);
      }
      sums[node] = sum;
    }
  }
  return sums;
}

function addLogs(x: number, y: number): number {
  const difference = Math.abs(x - y);
  return Math.max(x, y) + (difference > 16 ? 0 : log(1 + exp(-difference)));
}

/** The likeliest beads with two sides that share no sentence, in the source's order. */
export function bestBeads(likely: readonly Bead[]): Bead[] {
  const taken = { source: new Set<number>(), target: new Set<number>() };
  const best: Bead[] = [];
  for (const bead of likely.filter(isPaired).sort((a, b) => b.confidence - a.confidence)) {
    const [sources, targets] = [bead.source, bead.target].map(numbersIn);
    if (sources.some((i) => taken.source.has(i)) || targets.some((j) => taken.target.has(j)))
      continue;
    for (const i of sources) taken.source.add(i);
    for (const j of targets) taken.target.add(j);
    best.push(bead);
  }
  return best.sort((a, b) => a.source[0] - b.source[0]);
}

export function isPaired({ source, target }: Bead): boolean {
  return source[0] < source[1] && target[0] < target[1];
}

function numbersIn([from, to]: Range): number[] {
  return Array.from({ length: to - from }, (_, k) => from + k);
}
