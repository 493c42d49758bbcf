// Figure 3 of Simion, Collins and Stein (2015), line by line.
import { meetingTable, NULL, range, sum, Table } from './table.js';

const LEAST_BETA = 0.01;

export function convexReference(pairs, options) {
  const withNull = options.null ?? true;

  function d(i, j, l, m) {
    const ofNull = withNull ? 1 / (l + 1) : 0;
    const weight = (k) => Math.exp(-options.lambda * Math.abs(k / l - j / m));
    return i === 0 ? ofNull : ((1 - ofNull) * weight(i)) / sum(range(l, 1).map(weight));
  }

  function dice(e, f) {
    const withE = pairs.filter(([es]) => e === NULL || es.includes(e));
    const withF = pairs.filter(([, fs]) => fs.includes(f));
    return (
      (2 * withE.filter((pair) => withF.includes(pair)).length) / (withE.length + withF.length)
    );
  }

  function betaOf(e, f, position) {
    if (options.beta === '1-d') return Math.max(LEAST_BETA, 1 - position);
    return options.beta === '1-dice' ? Math.max(LEAST_BETA, 1 - dice(e, f)) : options.beta;
  }

  /** Lines 13–14, for target position j from 1. */
  function cells(t, [es, fs], j) {
    return [NULL, ...es].map((e, i) => {
      const position = d(i, j, es.length, fs.length);
      const alpha = i === 0 && !withNull ? 0 : options.alpha === 'd' ? position : 1;
      const beta = betaOf(e, fs[j - 1], position);
      return { e, beta, delta: alpha * t.get(e, fs[j - 1]) ** beta };
    });
  }

  let t = meetingTable(pairs, withNull).normalized();
  const objectives = [];
  for (let iteration = 0; iteration <= options.iterations; iteration++) {
    const count = new Table();
    let objective = 0;
    for (const pair of pairs) {
      pair[1].forEach((f, k) => {
        const row = cells(t, pair, k + 1);
        const total = sum(row.map(({ delta }) => delta));
        objective += Math.log(total) / pairs.length;
        for (const { e, beta, delta } of row.slice(withNull ? 0 : 1)) {
          count.add(e, f, (beta * delta) / total);
        }
      });
    }
    objectives.push(objective);
    if (iteration < options.iterations) t = count.normalized();
  }
  const scores = pairs.map((pair) =>
    pair[1].map((_, k) => cells(t, pair, k + 1).map(({ delta }) => delta)),
  );
  return { t, objectives, scores };
}
