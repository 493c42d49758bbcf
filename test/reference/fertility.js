// Models 3 and 4 as Brown et al. (1993) write them, with nothing cached. An alignment lists each
// generated token's given position, from 1, or 0 for NULL.
import { NULL, range, sum } from './table.js';

const [LAST_FERTILITY, REACH] = [9, 15];

const product = (numbers) => numbers.reduce((total, number) => total * number, 1);
const factorial = (n) => product(range(n, 1));

/** For each cept, the positions that it generates, from 1. */
export function tabletsOf(a, l) {
  return range(l + 1).map((i) => range(a.length, 1).filter((j) => a[j - 1] === i));
}

/** Model 3's choices: d(j | i, m). */
export function positionsOf(a, [es, fs]) {
  return tabletsOf(a, es.length).flatMap((tablet, i) =>
    i === 0 ? [] : tablet.map((j) => ({ j, i, m: fs.length })),
  );
}

/** Model 4's choices. A head has the word `before` it, which is NULL at the start. */
export function offsetsOf(a, [es, fs]) {
  let [before, center] = [NULL, 0];
  return tabletsOf(a, es.length).flatMap((tablet, i) => {
    if (i === 0 || tablet.length === 0) return [];
    const choices = tablet.map((j, k) => ({
      f: fs[j - 1],
      ...(k === 0 ? { before, offset: j - center } : { offset: j - tablet[k - 1] }),
    }));
    [before, center] = [es[i - 1], Math.ceil(sum(tablet) / tablet.length)];
    return choices;
  });
}

export const DISTORTIONS = {
  positions: ({ d, smoothing }, a, pair) =>
    product(tabletsOf(a, pair[0].length).map(({ length }, i) => (i > 0 ? factorial(length) : 1))) *
    product(positionsOf(a, pair).map((own) => (1 - smoothing) * d(own) + smoothing / own.m)),
  offsets: ({ d, smoothing }, a, pair) =>
    product(
      offsetsOf(a, pair).map((own) => {
        const sharers = Math.abs(own.offset) < REACH ? 1 : a.length - REACH + 1;
        const uniform = 1 / ('before' in own ? 2 * a.length : a.length);
        return ((1 - smoothing) * d(own)) / sharers + smoothing * uniform;
      }),
    ),
};

/** P(f, a | e), for a model of `t(e, f)`, `n(e, φ)`, `p1`, and a `distortion` with its `d`. */
export function probability(model, a, pair) {
  const [[es, fs], { t, n, p1 }] = [pair, model];
  const [nulls, ...fertilities] = tabletsOf(a, es.length).map(({ length }) => length);
  const others = fs.length - nulls;
  if (nulls > others) return 0;
  const ways = factorial(others) / factorial(nulls) / factorial(others - nulls);
  const ofFertility = (phi, k) =>
    phi < LAST_FERTILITY
      ? n(es[k], phi)
      : n(es[k], LAST_FERTILITY) / 2 ** (phi - LAST_FERTILITY + 1);
  return (
    ways *
    (1 - p1) ** (others - nulls) *
    p1 ** nulls *
    product(fertilities.map(ofFertility)) *
    product(fs.map((f, j) => t([NULL, ...es][a[j]], f))) *
    DISTORTIONS[model.distortion](model, a, pair)
  );
}

export function allAlignments(l, m) {
  if (m === 0) return [[]];
  return allAlignments(l, m - 1).flatMap((a) => range(l + 1).map((i) => [...a, i]));
}

/** Whether b is a itself, or one move or one swap away. */
export function isNear(a, b) {
  const [j, k, ...more] = range(a.length).filter((place) => a[place] !== b[place]);
  return k === undefined || (more.length === 0 && a[j] === b[k] && a[k] === b[j]);
}

/** The same alignments, for pairs that are too long to enumerate. */
export function neighbourhood(a, l) {
  const changed = a.flatMap((own, j) => [
    ...range(l + 1).flatMap((i) => (i === own ? [] : [a.with(j, i)])),
    ...range(j).flatMap((k) => (a[k] === own ? [] : [a.with(j, a[k]).with(k, own)])),
  ]);
  return [a, ...changed];
}

/** Climbs by the best step. Returns the peak and its neighbours, with their probabilities. */
export function climb(model, start, pair, neighboursOf) {
  const near = neighboursOf(start).map((a) => ({ a, p: probability(model, a, pair) }));
  const best = near.reduce((most, own) => (own.p > most.p ? own : most));
  const isPeak = best.p <= probability(model, start, pair) * (1 + 1e-6);
  return isPeak ? { peak: start, near } : climb(model, best.a, pair, neighboursOf);
}

/** The log-likelihood of a class bigram model, less what no choice of classes changes. */
export function classLikelihood(text, classOf) {
  const terms = (keys) => {
    const counts = new Map();
    for (const key of keys) counts.set(key, (counts.get(key) ?? 0) + 1);
    return sum([...counts.values()].map((count) => count * Math.log(count)));
  };
  const classes = text.map((word) => classOf[word]);
  const bigrams = classes.slice(1).map((own, k) => `${classes[k]} ${own}`);
  return terms(bigrams) - 2 * terms(classes.slice(1));
}
