// The HMM by enumeration of all alignments, for tiny sentences.
import { NULL, range, sum } from './table.js';

export const BUCKETS = 12;

export function bucketOf(jump) {
  return Math.min(BUCKETS - 1, Math.max(0, jump + 5));
}

export const STARTING_SHARES = range(BUCKETS).map((b) => 0.75 ** Math.abs(b - 6));

/** The chance of a jump from `from` to `to`, of l positions, where NULL is not chosen. */
export function jumpProbability(shares, from, to, l) {
  const buckets = range(l, 1).map((i) => bucketOf(i - from));
  const bucket = bucketOf(to - from);
  const available = sum([...new Set(buckets)].map((b) => shares[b]));
  return shares[bucket] / available / buckets.filter((b) => b === bucket).length;
}

/**
 * Sums over every way that m tokens can each take one of l positions or NULL (0). `weightOf` is
 * given the token, the last real position and the new one.
 */
export function enumerate(l, m, weightOf) {
  let paths = [{ steps: [], last: 0, weight: 1 }];
  for (const j of range(m)) {
    paths = paths.flatMap(({ steps, last, weight }) =>
      range(l + 1).map((to) => ({
        steps: [...steps, { j, from: last, to }],
        last: to || last,
        weight: weight * weightOf(j, last, to),
      })),
    );
  }
  const total = sum(paths.map(({ weight }) => weight));
  const posteriors = range(m).map(() => range(l + 1).fill(0));
  const jumps = [];
  for (const { steps, weight } of paths) {
    for (const step of steps) {
      posteriors[step.j][step.to] += weight / total;
      if (step.to > 0) jumps.push({ ...step, count: weight / total });
    }
  }
  return { total, posteriors, jumps };
}

export function sharesOf(jumps) {
  const counts = range(BUCKETS).fill(0);
  for (const { from, to, count } of jumps) counts[bucketOf(to - from)] += count;
  return counts.map((count) => count / sum(counts) + 1e-5);
}

export function hmmReference(pairs, t, options) {
  const p0 = options.null ? options.p0 : 0;
  let shares = STARTING_SHARES;
  const objectives = [];
  for (let iteration = 0; ; iteration++) {
    const results = pairs.map(([es, fs]) =>
      enumerate(es.length, fs.length, (j, from, to) =>
        to === 0
          ? p0 * t.get(NULL, fs[j])
          : (1 - p0) * jumpProbability(shares, from, to, es.length) * t.get(es[to - 1], fs[j]),
      ),
    );
    objectives.push(sum(results.map(({ total }) => Math.log(total))) / pairs.length);
    const scores = results.map(({ posteriors }) => posteriors);
    if (iteration === options.iterations) return { t, objectives, scores };
    const count = t.map(() => 0);
    pairs.forEach(([es, fs], k) => {
      fs.forEach((f, j) => {
        [NULL, ...es].forEach((e, i) => scores[k][j][i] > 0 && count.add(e, f, scores[k][j][i]));
      });
    });
    t = count.normalized();
    shares = sharesOf(results.flatMap(({ jumps }) => jumps));
  }
}
