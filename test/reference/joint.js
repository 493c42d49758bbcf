// The joint model over whole words and stems, with every alignment enumerated.
import { bucketOf, BUCKETS, enumerate, jumpProbability, sharesOf, STARTING_SHARES } from './hmm.js';
import { range, sum, Table } from './table.js';

const SIDES = [0, 1];
const BOUNDARY = null;

/** The bound is lower in pairs of over 1,000 cells, which cannot be enumerated. */
const counted = (product) => (product > 1e-5 ? product : 0);

const isPunctuation = (word) => word === ',';

function shares(entries) {
  const total = sum(entries.map(([, count]) => count)) || 1;
  const byWord = new Map();
  for (const [word, count] of entries) byWord.set(word, (byWord.get(word) ?? 0) + count / total);
  return (word) => byWord.get(word) ?? 0;
}

function commonLength(a, b) {
  if (!a || !b) return 0;
  if (a[0] === b[0]) return 1 + commonLength(a.slice(1), b.slice(1));
  return Math.max(commonLength(a.slice(1), b), commonLength(a, b.slice(1)));
}

export function likeness(a, b) {
  const shared = a === b ? 1 : (2 * commonLength(a, b)) / (a.length + b.length + 1);
  return Math.floor(255 * Math.max(0, 2 * shared - 1)) / 255;
}

const frequencies = (form, pairs) =>
  SIDES.map((s) => shares(pairs.flatMap((pair) => pair[s].map((w) => [form(w), 1]))));

/**
 * One view's M-step. `links` are [source word, target word, count], and `nulls` [word, count] by side.
 * Only the pairs whose count reaches `leastCount` are stored, and the others' counts are lost.
 */
function lexicon(form, pairs, { spelling, punctuation, nullPower, leastCount }, links, nulls) {
  const frequency = frequencies(form, pairs);
  const counts = new Table();
  for (const [e, f, count] of links) counts.add(form(e), form(f), count);
  const stored = [...counts.entries()].filter(([, , count]) => count > 0 && count >= leastCount);
  const total = sum(stored.map((entry) => entry[2]));
  const found = SIDES.map((s) => shares(stored.map((entry) => [entry[s], entry[2]])));
  const fromNull = nulls.map((side) => shares(side.map(([word, count]) => [form(word), count])));
  const linked = (s, word) => found[s](form(word)) + 1e-3 * frequency[s](form(word));
  return {
    linked,
    lift(e, f) {
      const entry = stored.find(([a, b]) => a === form(e) && b === form(f));
      if (!entry) return 1e-3;
      const count = entry[2] + spelling * likeness(form(e), form(f));
      const factor = isPunctuation(e) === isPunctuation(f) ? 1 : punctuation;
      const lift = (factor * count) / total / linked(0, e) / linked(1, f);
      return lift > 3e-3 ? lift : 1e-3;
    },
    ofNull: (s, word) =>
      ((fromNull[s](form(word)) + 0.01 * frequency[s](form(word))) / linked(s, word) || 1) **
      nullPower,
  };
}

/** A view as an E-step on `text` sees it. The fewer tokens of a word `before` had, the higher its pairs' floor. */
function onText(form, view, text, before) {
  const frequency = frequencies(form, text);
  const tokens = (s, word) =>
    before.flatMap((pair) => pair[s]).filter((w) => form(w) === form(word));
  const floor = (s, word) => (before ? 0.3 / (0.3 + tokens(s, word).length) : 0);
  return {
    ofNull: view.ofNull,
    lift: (e, f) => Math.max(view.lift(e, f), floor(0, e), floor(1, f)),
    share: (s, word) => view.linked(s, word) / frequency[s](form(word)) || 1,
  };
}

/** The jump model of one direction. In a tiny corpus, every word is a class of its own. */
function jumpModel(jumps, byWord) {
  const plain = jumps ? sharesOf(jumps) : STARTING_SHARES;
  const factor = (role, word) => {
    if (!jumps || !byWord) return range(BUCKETS).fill(1);
    const isFar = (b) => role === 'toWord' && (b === 0 || b === BUCKETS - 1);
    const own = jumps.filter(
      (jump) => jump[role] === word && !isFar(bucketOf(jump.to - jump.from)),
    );
    const count = (b) =>
      sum(own.filter(({ from, to }) => bucketOf(to - from) === b).map((j) => j.count));
    const total = sum(range(BUCKETS).map(count)) / (1 - sum(plain.filter((_, b) => isFar(b))));
    return plain.map((share, b) =>
      isFar(b) ? 1 : Math.sqrt((count(b) / share + 20) / (total + 20)),
    );
  };
  const known = new Map();
  const cached = (role, word) =>
    known.get(`${role} ${word}`) ??
    known.set(`${role} ${word}`, factor(role, word)).get(`${role} ${word}`);
  return (step, l) => {
    const leaving = plain.map((share, b) => share * cached('fromWord', step.fromWord)[b]);
    const others = ['toWord', 'word', 'previous'].map(
      (role) => cached(role, step[role])[bucketOf(step.to - step.from)],
    );
    return others.reduce(
      (product, x) => product * x,
      jumpProbability(leaving, step.from, step.to, l),
    );
  };
}

/**
 * `known` has, for each pair, `[i, j]` links. A token that has some must choose among them.
 * `options.samples` has the pairs that each of the first updates sees.
 */
export function jointReference(all, options, known = []) {
  const { p0, warmup, iterations, samples = [], leastCount = 0 } = options;
  const lengths = options.stems === 'none' ? [] : options.stems.split('+').map(Number);
  const forms = [Infinity, ...lengths].map((length) => (word) => word.slice(0, length));
  let lexicons = forms.map(() => ({ lift: () => 0, ofNull: () => 1, linked: () => 0 }));
  let views;
  let before = [];
  let jumpModels = SIDES.map(() => jumpModel());
  const mean = (value) =>
    views.reduce((product, view) => product * value(view), 1) ** (1 / views.length);
  const objectives = [];

  for (let iteration = 0; ; iteration++) {
    const pairs = samples[iteration] ?? all;
    const isMore = pairs.length > before.length;
    views = forms.map((form, v) => onText(form, lexicons[v], pairs, isMore && before));
    before = pairs;
    const results = pairs.map((pair, k) =>
      SIDES.map((s) => {
        const [given, generated] = [pair[1 - s], pair[s]];
        const stepOf = (j, from, to) => ({
          from,
          to,
          fromWord: given[from - 1] ?? BOUNDARY,
          toWord: given[to - 1],
          word: generated[j],
          previous: generated[j - 1] ?? BOUNDARY,
        });
        const found = enumerate(given.length, generated.length, (j, from, to) => {
          const held = (known[k] ?? []).filter((link) => link[s] === j);
          if (held.length > 0 && !held.some((link) => link[1 - s] === to - 1)) return 0;
          const share = mean((view) => view.share(s, generated[j]));
          if (to === 0) return share * p0 * mean((view) => view.ofNull(s, generated[j]));
          const [e, f] = s === 1 ? [given[to - 1], generated[j]] : [generated[j], given[to - 1]];
          const jump =
            iteration < warmup
              ? 1 / given.length
              : jumpModels[s](stepOf(j, from, to), given.length);
          return share * (1 - p0) * jump * mean((view) => view.lift(e, f));
        });
        return {
          ...found,
          jumps: found.jumps.map(({ j, from, to, count }) => ({ ...stepOf(j, from, to), count })),
        };
      }),
    );
    objectives.push(
      ...[1, 0].map((s) => sum(results.map((sides) => Math.log(sides[s].total))) / pairs.length),
    );
    const cells = results.map(([reverse, forward], k) =>
      pairs[k][0].flatMap((e, i) =>
        pairs[k][1].map((f, j) => ({
          e,
          f,
          i,
          j,
          both: [forward.posteriors[j][i + 1], reverse.posteriors[i][j + 1]],
        })),
      ),
    );
    if (iteration === warmup + iterations) return { objectives, cells };
    const links = cells.flat().map(({ e, f, both }) => [e, f, counted(both[0] * both[1])]);
    const nulls = SIDES.map((s) =>
      pairs.flatMap((pair, k) => pair[s].map((word, j) => [word, results[k][s].posteriors[j][0]])),
    );
    lexicons = forms.map((form) => lexicon(form, pairs, { ...options, leastCount }, links, nulls));
    if (iteration < warmup) continue;
    jumpModels = SIDES.map((s) =>
      jumpModel(
        results.flatMap((sides) => sides[s].jumps),
        options.wordJumps,
      ),
    );
  }
}
