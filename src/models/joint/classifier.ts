// The link classifier: a logistic regression over a pair's candidate links. fit-classifier.ts makes its
// weights, and saved ones depend on every detail of the features here.
import { log, logistic } from '../../runtime/kernels/math.js';
import { link, LinksBuilder, sourceOf, targetOf, type Links } from '../../text/links/links.js';
import { CLASS, ENDING, LOG_FREQUENCY, STEM, TOKEN_ITEMS, type Evidence } from './evidence.js';

const HASH_BITS = 18;
/** The plain features come first, and the features of words are hashed into the rest. */
const PLAIN_FEATURES = 128;
export const FEATURES = PLAIN_FEATURES + 2 ** HASH_BITS;
/** The place of the mean posterior's log-odds, which are divided by `ODDS_SCALE`. */
export const [LOG_ODDS, ODDS_SCALE] = [0, 4];

/** Cells this near to a likely one are candidates too. */
const REACH = 2;
const [LEAST_CANDIDATE, LEAST_LIKELY] = [0.01, 0.1];
/** Steps in the source and in the target. */
const NEIGHBOURS = [-1, 0, 1]
  .flatMap((i) => [-1, 0, 1].map((j) => [i, j]))
  .filter(([i, j]) => i !== 0 || j !== 0)
  .concat(
    [-2, 2].flatMap((k) => [
      [k, 0],
      [0, k],
    ]),
  );

/** The candidates whose probability is above `threshold`. */
export function classifyLinks(
  evidence: Evidence,
  weights: Float32Array,
  threshold: number,
): Links & { posteriors: Float32Array } {
  const [builder, features, posteriors] = [new LinksBuilder(), new Features(), [] as number[]];
  for (const makePair of pairsOf(evidence)) {
    const pair = makePair();
    for (const candidate of pair.candidates) {
      pair.describe(candidate, features);
      const probability = logistic(features.score(weights));
      if (probability <= threshold) continue;
      builder.add(candidate);
      posteriors.push(probability);
    }
    builder.endLine();
  }
  return { ...builder.take(), posteriors: Float32Array.from(posteriors) };
}

/** One candidate's features. */
export class Features {
  readonly places = new Int32Array(256);
  readonly values = new Float64Array(256);
  count = 0;

  add(place: number, value: number): void {
    this.places[this.count] = place;
    this.values[this.count++] = value;
  }

  addHashed(template: number, first: number, second: number, value: number): void {
    let hash = Math.imul(Math.imul(template + 1, 0x9e3779b1) ^ first, 0x85ebca6b);
    hash = Math.imul(hash ^ (hash >>> 15) ^ Math.imul(second, 0x27d4eb2f), 0xc2b2ae35);
    this.add(PLAIN_FEATURES + (hash >>> (32 - HASH_BITS)), value);
  }

  score(weights: Float32Array): number {
    let sum = 0;
    for (let k = 0; k < this.count; k++) sum += weights[this.places[k]] * this.values[k];
    return sum;
  }
}

/** For each line of the evidence, how to make its `Pair`, whose size goes by its cells. */
export function pairsOf(evidence: Evidence): (() => Pair)[] {
  let [source, target] = [0, 0];
  return Array.from(evidence.lengths0, (l, line) => {
    const tokens = [
      evidence.tokens0.subarray(source, (source += TOKEN_ITEMS * l)),
      evidence.tokens1.subarray(target, (target += TOKEN_ITEMS * evidence.lengths1[line])),
    ];
    return () => new Pair(evidence, line, tokens);
  });
}

export class Pair {
  /** In rising order. */
  readonly candidates: number[] = [];
  private readonly stride: number;
  /** These three have a margin of empty cells. */
  private readonly forward: Float32Array;
  private readonly reverse: Float32Array;
  private readonly means: Float32Array;
  /** By side and token: the sum of its mean posteriors. */
  private readonly claims: Float64Array[];

  constructor(
    evidence: Evidence,
    line: number,
    private readonly tokens: Float32Array[],
  ) {
    const [l, m] = [evidence.lengths0[line], evidence.lengths1[line]];
    const stride = (this.stride = m + 2 * REACH);
    const size = (l + 2 * REACH) * stride;
    [this.forward, this.reverse, this.means] = [0, 1, 2].map(() => new Float32Array(size));
    this.claims = [new Float64Array(l), new Float64Array(m)];
    const isCandidate = new Uint8Array(size);
    for (let k = evidence.starts[line]; k < evidence.starts[line + 1]; k++) {
      const found = evidence.links[k];
      const cell = this.cellOf(found);
      this.forward[cell] = evidence.forward[k];
      this.reverse[cell] = evidence.reverse[k];
      const mean = (this.means[cell] = (evidence.forward[k] + evidence.reverse[k]) / 2);
      this.claims[0][sourceOf(found)] += mean;
      this.claims[1][targetOf(found)] += mean;
      if (mean > LEAST_CANDIDATE) isCandidate[cell] = 1;
      if (mean > LEAST_LIKELY)
        for (const step of NEIGHBOURS) isCandidate[cell + step[0] * stride + step[1]] = 1;
    }
    for (let i = 0; i < l; i++) {
      for (let j = 0; j < m; j++)
        if (isCandidate[this.cellOf(link(i, j))]) this.candidates.push(link(i, j));
    }
  }

  meanOf(candidate: number): number {
    return this.means[this.cellOf(candidate)];
  }

  describe(candidate: number, out: Features): void {
    const i = sourceOf(candidate);
    const j = targetOf(candidate);
    const cell = this.cellOf(candidate);
    const mean = this.means[cell];
    // How little each token is claimed by its other cells.
    const sourceFree = Math.max(0, 1 + mean - this.claims[0][i]);
    const targetFree = Math.max(0, 1 + mean - this.claims[1][j]);
    out.count = 0;
    out.add(LOG_ODDS, log((mean + 1e-3) / (1 - mean + 1e-3)) / ODDS_SCALE);
    out.add(1, 1);
    out.add(2, sourceFree);
    out.add(3, targetFree);
    out.add(4, sourceFree * targetFree);
    if (mean > 0) {
      out.add(5, mean);
      out.add(6, Math.sqrt(mean));
      out.add(7, Math.sqrt(this.forward[cell]));
      out.add(8, Math.sqrt(this.reverse[cell]));
      out.add(9, this.forward[cell] * this.reverse[cell]);
      out.add(10, mean * sourceFree);
      out.add(11, mean * targetFree);
    }
    this.describeWords(TOKEN_ITEMS * i, TOKEN_ITEMS * j, mean, out);
    this.describeToken(0, i, mean, sourceFree, out);
    this.describeToken(1, j, mean, targetFree, out);
    for (let k = 0; k < NEIGHBOURS.length; k++) {
      const down = NEIGHBOURS[k][0];
      const across = NEIGHBOURS[k][1];
      const near = this.means[cell + down * this.stride + across];
      if (near < LEAST_CANDIDATE) continue;
      out.add(16 + 4 * k, near);
      out.add(17 + 4 * k, near * sourceFree);
      out.add(18 + 4 * k, near * targetFree);
      out.add(19 + 4 * k, near * sourceFree * targetFree);
      if (across === 0) this.describeJoining(0, i, down, j, near, sourceFree, out);
      if (down === 0) this.describeJoining(1, j, across, i, near, targetFree, out);
    }
  }

  private cellOf(found: number): number {
    return (sourceOf(found) + REACH) * this.stride + targetOf(found) + REACH;
  }

  private describeWords(e: number, f: number, mean: number, out: Features): void {
    const source = this.tokens[0];
    const target = this.tokens[1];
    if (source[e + STEM] === target[f + STEM]) out.add(12, 1);
    out.add(13, Math.abs(source[e + LOG_FREQUENCY] - target[f + LOG_FREQUENCY]) / 5);
    out.addHashed(0, source[e + ENDING] & 3, target[f + ENDING] & 3, 1);
    out.addHashed(1, source[e + CLASS], target[f + CLASS], 1);
    out.addHashed(2, source[e + STEM], target[f + STEM], 1);
    if (mean > 0) out.addHashed(3, source[e + CLASS], target[f + CLASS], Math.sqrt(mean));
  }

  private describeToken(
    side: number,
    token: number,
    mean: number,
    free: number,
    out: Features,
  ): void {
    const items = this.tokens[side];
    const at = TOKEN_ITEMS * token;
    out.addHashed(4, side, items[at + CLASS], 1);
    out.addHashed(5, side, items[at + CLASS], free);
    if (mean === 0) return;
    out.addHashed(6, side, items[at + CLASS], mean);
    out.addHashed(7, side, items[at + STEM], mean);
  }

  /** The token `step` away is linked to `partner`. This is how an article learns to join its noun. */
  private describeJoining(
    side: number,
    token: number,
    step: number,
    partner: number,
    near: number,
    free: number,
    out: Features,
  ): void {
    const items = this.tokens[side];
    const others = this.tokens[1 - side];
    const at = TOKEN_ITEMS * token;
    const own = items[at + CLASS];
    const kind = 8 * (1 + 5 * side + step + REACH);
    out.addHashed(kind, own, 0, near);
    out.addHashed(kind + 1, own, 0, near * free);
    out.addHashed(kind + 2, items[at + STEM], 0, near * free);
    out.addHashed(kind + 3, own, items[at + TOKEN_ITEMS * step + CLASS], near * free);
    out.addHashed(kind + 4, own, others[TOKEN_ITEMS * partner + ENDING], near * free);
    out.addHashed(kind + 5, items[at + ENDING], 0, near * free);
    out.addHashed(kind + 6, others[TOKEN_ITEMS * partner + STEM], 0, near * free);
    out.addHashed(kind + 7, own, items[at + TOKEN_ITEMS * step + ENDING], near * free);
  }
}
