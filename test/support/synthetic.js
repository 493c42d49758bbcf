/** A seeded source of numbers in [0, 1). */
export function randomSource(seed) {
  let state = seed;
  return () => (state = (Math.imul(state, 1664525) + 1013904223) >>> 0) / 2 ** 32;
}

/**
 * Parallel text in which `sN` translates as `tN`, with Zipfian words, swapped neighbours and a
 * target word that translates nothing. Returns joined lines and their true links.
 */
export function syntheticCorpus({ pairs, words = 2000, longest = 24, seed = 1 }) {
  const random = randomSource(seed);
  const text = [];
  const gold = [];
  for (let pair = 0; pair < pairs; pair++) {
    const length = 1 + Math.floor(random() * longest);
    const source = Array.from({ length }, () => Math.floor(words ** random()));
    const order = source.map((_, i) => i);
    for (let i = 0; i + 1 < length; i++) {
      if (random() < 0.15) [order[i], order[i + 1]] = [order[i + 1], order[i]];
    }
    if (random() < 0.5) order.splice(Math.floor(random() * length), 0, -1);
    const target = order.map((i) => (i < 0 ? 'um' : `t${source[i]}`));
    text.push(`${source.map((word) => `s${word}`).join(' ')} ||| ${target.join(' ')}\n`);
    gold.push(`${order.flatMap((i, j) => (i < 0 ? [] : [`${i}-${j}`])).join(' ')}\n`);
  }
  return { text: text.join(''), gold: gold.join('') };
}

export function pairsIn(text) {
  return text.match(/.*\n/g).map((line) => line.trimEnd().split(' ||| '));
}

export function linksIn(text) {
  return text
    .match(/.*\n/g)
    .map((line) => [...line.matchAll(/(\d+)-(\d+)/g)].map(([, i, j]) => [+i, +j]));
}

/** Pairs that share no word, so that a little text makes a very large table. */
export function distinctWords(pairs, tokens) {
  const side = (name, line) => Array.from({ length: tokens }, (_, k) => `${name}${line}_${k}`);
  const lineOf = (_, line) => `${side('s', line).join(' ')} ||| ${side('t', line).join(' ')}\n`;
  return Array.from({ length: pairs }, lineOf).join('');
}

/** Gold by a convention that no aligner could guess: `um` joins the link of the word after it. */
export function withConvention({ text, gold }) {
  const pairs = pairsIn(text);
  return linksIn(gold).map((links, line) => {
    const um = pairs[line][1].split(' ').indexOf('um');
    const next = um < 0 ? undefined : links.find(([, j]) => j === um + 1);
    return next ? [...links, [next[0], um]] : links;
  });
}

export function linkLines(lines) {
  return lines.map((links) => `${links.map((link) => link.join('-')).join(' ')}\n`).join('');
}

/**
 * Lines of junk with more distinct words than a vocabulary takes, and then real pairs. Each of those ends
 * in a name and a number of its own, whose order the target swaps. The `gold` links the names.
 */
export function syntheticCrawl() {
  const junk = Array.from({ length: 27_000 }, (_, line) => {
    const words = Array.from({ length: 10 }, (_, k) => `j${line}x${k}`);
    return `${words.join(' ')} ||| junk\n`;
  });
  const real = syntheticCorpus({ pairs: 1500, words: 300 });
  const pairs = pairsIn(real.text);
  const text = pairs.map(
    ([source, target], k) => `${source} name${k}x ${1e6 + k} ||| ${target} ${1e6 + k} name${k}x\n`,
  );
  const names = pairs.map((pair) => {
    const [l, m] = pair.map((side) => side.split(' ').length);
    return `${l}-${m + 1}\n`;
  });
  return { text: [...junk, ...text].join(''), gold: names.join('') };
}
