// How often `project` gives the span that gold links give: `node bench/projected-spans.js [dev]`.
import { readFileSync } from 'node:fs';
import { project, train } from '../dist/src/index.js';
import { GOLD_CORPORA, linesOf, pairsOf, unpack } from './corpora.js';
import { printHeader, printRow } from './measure.js';

const MOST_TOKENS = 5;
/** Fewer spans than these give no figure. */
const FEWEST_SPANS = 50;
const part = process.argv[2] ?? 'test';

/** From the first linked token to the last. */
function hull(links, [start, end]) {
  const linked = links.filter(([i]) => start <= i && i < end).map(([, j]) => j);
  return linked.length === 0 ? null : [Math.min(...linked), Math.max(...linked) + 1];
}

function linksIn(line, pattern) {
  return Array.from(line.matchAll(pattern), ([, i, j]) => [Number(i), Number(j)]);
}

/** Every short span that starts and ends in a word, with what gold makes of it. */
function* spansOf(source, goldLine) {
  const [sure, all] = [/(\d+)-(\d+)/g, /(\d+)[-?](\d+)/g].map((own) => linksIn(goldLine, own));
  const isWord = (k) => /[\p{L}\p{N}]/u.test(source[k]);
  const isCapital = (k) => k > 0 && /^\p{Lu}./u.test(source[k] ?? '');
  for (let start = 0; start < source.length; start++) {
    for (let end = start + 1; end <= Math.min(source.length, start + MOST_TOKENS); end++) {
      if (!isWord(start) || !isWord(end - 1)) continue;
      const span = [start, end];
      const gold = hull(sure, span);
      const isShared = ([i, j]) => gold[0] <= j && j < gold[1] && (i < start || i >= end);
      const isWhole = gold !== null && !sure.some(isShared);
      const isRun = source.slice(start, end).every((_, k) => isCapital(start + k));
      const isName = isWhole && isRun && !isCapital(start - 1) && !isCapital(end);
      yield { span, gold, isWhole, isName, isUntranslated: hull(all, span) === null };
    }
  }
}

function overlap(found, gold) {
  if (!found) return 0;
  const shared = Math.max(0, Math.min(found[1], gold[1]) - Math.max(found[0], gold[0]));
  return (2 * shared) / (found[1] - found[0] + gold[1] - gold[0]);
}

const exact = (name) => (own) => Number(String(own[name]) === String(own.gold));
const COLUMNS = {
  Exact: [(own) => own.isWhole, exact('found')],
  Overlap: [(own) => own.isWhole, ({ found, gold }) => overlap(found, gold)],
  Names: [(own) => own.isName, exact('found')],
  'Broken spans too': [(own) => own.gold, exact('found')],
  Untranslated: [(own) => own.isUntranslated, exact('found')],
  'Exact, from plain links': [(own) => own.isWhole, exact('fromLinks')],
};

async function casesOf(corpus) {
  const goldOf = (name) =>
    linesOf(readFileSync(corpus.test.replace(/test(?=\.gold$)/, name), 'utf8'));
  const [pairs, gold] = [pairsOf(corpus), goldOf(part)];
  const end = pairs.length - (part === 'dev' ? goldOf('test').length : 0);
  const held = pairs
    .slice(end - gold.length, end)
    .map((pair) => pair.map((side) => side.match(/[^ \t]+/g) ?? []));
  const aligner = await train(pairs);
  const links = await aligner.align(held);
  const posteriors = await aligner.align(held, { scores: true, threshold: 0.01 });
  return held.flatMap((pair, k) =>
    Array.from(spansOf(pair[0], gold[k]), (own) => ({
      ...own,
      found: project(pair, posteriors[k], [own.span])[0],
      fromLinks: project(pair, links[k], [own.span])[0],
    })),
  );
}

const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;
const cell = (share) => (Number.isFinite(share) ? (100 * share).toFixed(1) : '');

printHeader(['Corpus', 'Whole spans', ...Object.keys(COLUMNS)]);
const rows = [];
for (const spec of GOLD_CORPORA) {
  const cases = await casesOf(unpack(spec));
  const shares = Object.values(COLUMNS).map(([isChosen, score]) => {
    const chosen = cases.filter(isChosen);
    return chosen.length < FEWEST_SPANS ? undefined : mean(chosen.map(score));
  });
  rows.push(shares);
  const whole = cases.filter((own) => own.isWhole).length;
  printRow([`\`${spec}\``, whole.toLocaleString('en'), ...shares.map(cell)]);
}
const means = rows[0].map((_, k) => mean(rows.map((row) => row[k]).filter((x) => x !== undefined)));
printRow(['Mean', '', ...means.map(cell)]);
