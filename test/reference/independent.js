// The models whose tokens choose their links independently, each from its paper's equations.
import { meetingTable, NULL, range, sum, Table } from './table.js';

const LEAST_PROBABILITY = 1e-20;

/** Runs EM. `model.scores` gives a token's scores with NULL first, and `model.update` the new table. */
export function runEm(pairs, t, iterations, model) {
  const objectives = [];
  for (let iteration = 0; ; iteration++) {
    const scores = pairs.map(([es, fs]) =>
      fs.map((f, j) =>
        [NULL, ...es].map((e, i) => model.prior(i, j + 1, es.length, fs.length) * t.get(e, f)),
      ),
    );
    const count = t.map(() => 0);
    const tokens = [];
    let objective = 0;
    pairs.forEach(([es, fs], k) => {
      fs.forEach((f, j) => {
        const row = model.level?.(scores[k][j]) ?? scores[k][j];
        const posterior = row.map((score) => score / sum(row));
        objective += Math.log(sum(row)) / pairs.length;
        [NULL, ...es].forEach((e, i) => posterior[i] > 0 && count.add(e, f, posterior[i]));
        tokens.push({ j: j + 1, l: es.length, m: fs.length, posterior });
      });
    });
    objectives.push(objective);
    if (iteration === iterations) return { t, objectives, scores };
    t = model.update(count, tokens).map((p) => Math.max(p, LEAST_PROBABILITY));
  }
}

/** Chains two stages. The first one's last table is measured by the second. */
export function staged(first, second) {
  const last = second(first.t);
  return { ...last, objectives: [...first.objectives.slice(0, -1), ...last.objectives] };
}

function vocabularySize(pairs) {
  return new Set(pairs.flatMap(([, fs]) => fs)).size;
}

function constantTable(pairs, withNull) {
  return meetingTable(pairs, withNull).map(() => 1 / vocabularySize(pairs));
}

export function digamma(x) {
  if (x < 50) return digamma(x + 1) - 1 / x;
  return Math.log(x) - 1 / (2 * x) - 1 / (12 * x ** 2) + 1 / (120 * x ** 4);
}

function meanField(count, prior, size) {
  if (prior === 0) return count.normalized();
  return count.map((c, e) => Math.exp(digamma(c + prior) - digamma(count.total(e) + prior * size)));
}

function likelihoodRatioTable(pairs, withNull) {
  const share = (test) => pairs.filter(test).length / pairs.length;
  const ratios = meetingTable(pairs, false).map((_, e, f) => {
    const cell = (hasE, hasF) => {
      const both = share(([es, fs]) => es.includes(e) === hasE && fs.includes(f) === hasF);
      const apart =
        share(([es]) => es.includes(e) === hasE) * share(([, fs]) => fs.includes(f) === hasF);
      return both === 0 ? 0 : both * Math.log(both / apart);
    };
    const positive = cell(true, true) > 1e-12;
    return positive
      ? cell(true, true) + cell(true, false) + cell(false, true) + cell(false, false)
      : 0;
  });
  const largest = Math.max(...[...ratios.rows.keys()].map((e) => ratios.total(e))) || 1;
  const t = ratios.map((ratio) => Math.max(LEAST_PROBABILITY, ratio / largest));
  const tokens = pairs.flatMap(([, fs]) => fs);
  if (withNull) for (const f of tokens) t.add(NULL, f, 1 / tokens.length);
  return t;
}

export function ibm1Reference(pairs, options) {
  const {
    null: withNull = true,
    nullWeight = 1,
    prior = 0,
    smoothing: n = 0,
    iterations,
  } = options;
  const start =
    options.init === 'llr'
      ? likelihoodRatioTable(pairs, withNull)
      : meetingTable(pairs, withNull).normalized();
  return runEm(pairs, start, iterations, {
    prior: (i) => (i === 0 ? nullWeight : 1),
    update: (count) =>
      n > 0
        ? count.map((c, e) => (c + n) / (count.total(e) + n * options.vocabularySize))
        : meanField(count, prior, vocabularySize(pairs)),
  });
}

export function ibm2Reference(pairs, options) {
  let positions;
  const model = {
    prior: (i, ...context) =>
      positions?.get(String(context), i) ?? 1 / (context[1] + Number(options.null)),
    update(count, tokens) {
      const counts = new Table();
      for (const { j, l, m, posterior } of tokens) {
        posterior.forEach((p, i) => counts.add(String([j, l, m]), i, p));
      }
      positions = counts.normalized();
      return count.normalized();
    },
  };
  const first = ibm1Reference(pairs, { null: options.null, iterations: options.warmup });
  return staged(first, (t) => runEm(pairs, t, options.iterations, model));
}

export function diagonalReference(pairs, options) {
  const { lambda, epsilon, nullWeight } = options;
  const bias = (i, j, l, m) =>
    Math.exp(-lambda * Math.abs((j - 1) / Math.max(1, m - 1) - (i - 1) / Math.max(1, l - 1)));
  return runEm(pairs, constantTable(pairs, options.null), options.iterations, {
    prior: (i, ...context) => (i === 0 ? nullWeight : bias(i, ...context)),
    level: (row) =>
      row.every((score) => score < epsilon)
        ? row.map((_, i) => (i > 0 || options.null ? epsilon : 0))
        : row,
    update: (count) => count.map((c, e) => c / (count.total(e) + epsilon)),
  });
}

export function h(i, j, l, m) {
  return -Math.abs(i / l - j / m);
}

/** Z and dZ/dλ, term by term. */
export function plainSums(lambda, j, l, m) {
  const features = range(l, 1).map((i) => h(i, j, l, m));
  return {
    z: sum(features.map((x) => Math.exp(lambda * x))),
    slope: sum(features.map((x) => x * Math.exp(lambda * x))),
  };
}

export function loglinearReference(pairs, options) {
  const p0 = options.null ? options.p0 : 0;
  let { lambda } = options;
  const model = {
    prior: (i, j, l, m) =>
      i === 0 ? p0 : ((1 - p0) * Math.exp(lambda * h(i, j, l, m))) / plainSums(lambda, j, l, m).z,
    update(count, tokens) {
      const linked = sum(tokens.map(({ posterior }) => 1 - posterior[0]));
      for (let step = 0; options.learnLambda && step < 8; step++) {
        const gradients = tokens.map(({ j, l, m, posterior }) => {
          const { z, slope } = plainSums(lambda, j, l, m);
          return sum(range(l, 1).map((i) => posterior[i] * (h(i, j, l, m) - slope / z)));
        });
        lambda = Math.min(100, Math.max(0, lambda + (20 * sum(gradients)) / linked));
      }
      return meanField(count, options.prior, vocabularySize(pairs));
    },
  };
  const run = (t) => runEm(pairs, t, options.iterations, model);
  if (options.warmup === 0) return run(constantTable(pairs, options.null));
  return staged(ibm1Reference(pairs, { null: options.null, iterations: options.warmup }), run);
}
