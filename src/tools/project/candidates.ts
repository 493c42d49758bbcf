// The places that one span could have in the translation, each with a log-linear score.
import type { LinkedPair, Range, Sentence } from './sentence.js';

/** What each thing adds to the score of a place. docs/projection.md says how they were fitted. */
export interface Weights {
  /** For each token: its posterior with the span's words, its posterior with others, and itself. */
  own: number;
  others: number;
  token: number;
  /** For each word of the span: how much of its posterior the place holds. */
  covered: number;
  /** The place is spelled as the span is. */
  copy: number;
  /** The place is just a pair of `LABEL_BRACKETS` that the translator added, with their content. */
  bracketed: number;
  /** The place is just the content of any brackets or quotes. */
  inBrackets: number;
  /** For each end: the place's is punctuation where the span's is not, or the reverse. */
  punctuation: number;
  /** For each end: it is in lower case where the span's has a capital. */
  lowerCase: number;
  /** For each end: it is at a break, such as a comma or the sentence's end, as the span's is. */
  atBreak: number;
  /** For each end: it parts two tokens of one script that have no space between them. */
  splitsWord: number;
  /** The score of having no place, and what the pair's `looseness` adds to that. */
  nowhere: number;
  loose: number;
}

export const FOR_SPANS: Weights = {
  own: 2.75,
  others: -3,
  token: -1,
  covered: 2,
  copy: 0.75,
  bracketed: -1,
  inBrackets: 1,
  punctuation: -2,
  lowerCase: -1,
  atBreak: 0,
  splitsWord: 0,
  nowhere: 1,
  loose: 3.5,
};

/** Plain links are few and taken as given, so a span keeps a word that it shares, and bridges a short gap. */
export const FOR_LINKS: Weights = {
  ...FOR_SPANS,
  others: -1.5,
  token: -0.75,
  copy: 0,
  punctuation: -1,
  nowhere: 0,
};

export const FOR_TAGS: Weights = {
  own: 2,
  others: -4,
  token: -0.5,
  covered: 3.5,
  copy: 2.5,
  bracketed: 7,
  inBrackets: 0,
  punctuation: -3.25,
  lowerCase: -1.5,
  atBreak: 0.5,
  splitsWord: -1,
  nowhere: 0,
  loose: 0,
};

export interface Candidate {
  /** In tokens. It is absent for the choice of no place. */
  readonly range?: Range;
  readonly score: number;
}

/** A token with this posterior is taken for a translation of the span. */
const SURE = 0.3;
const MOST_CANDIDATES = 40;
/** A place that scores this much less than the best is not kept. */
const MARGIN = 15;

/** Translators put these around the names of buttons and titles, as a part of them. Quotes stay outside. */
const LABEL_BRACKETS = /[[［【〔「『《〈]/;
const LOWER_CASE = /^\p{Ll}/u;
const WORD = /[\p{L}\p{N}]/u;
const SCRIPTS = [/^[\p{sc=Latin}\p{N}_]{2}$/u, /^\p{sc=Han}{2}$/u, /^\p{scx=Katakana}{2}$/u];

/** The best first. `span` lists the span's tokens. No place cuts a pair of brackets, unless the span does. */
export function candidatesFor(
  { from, to, links, looseness }: LinkedPair,
  span: readonly number[],
  weights: Weights,
): Candidate[] {
  const nowhere = { score: weights.nowhere + weights.loose * looseness };
  if (span.length === 0) return [nowhere];
  const first = span[0];
  const last = span[span.length - 1];
  const isAll = neighbour(from, first, -1) < 0 && neighbour(from, last, 1) === from.tokens.length;
  if (isAll && weights === FOR_TAGS && to.tokens.length > 0)
    return [{ range: [0, to.tokens.length], score: nowhere.score + MARGIN }, nowhere];
  const isOwn = (i: number): boolean => first <= i && i <= last;
  const [own, others] = [0, 1].map(() => new Float64Array(to.tokens.length));
  const totals = new Float64Array(from.tokens.length);
  for (const [i, j, posterior] of links) {
    (isOwn(i) ? own : others)[j] += posterior;
    totals[i] += posterior;
  }
  const worth = own.map(
    (posterior, j) =>
      weights.own * Math.min(1, posterior) +
      weights.others * Math.min(1, others[j]) +
      weights.token,
  );
  for (const [i, j, posterior] of links) {
    if (isOwn(i)) worth[j] += (weights.covered * posterior) / Math.max(1, totals[i]);
  }

  // "Government" may well be "gouvernement", so case counts only where the translation keeps a capital.
  const isInLowerCase = to.tokens.every((token, j) => own[j] < SURE || LOWER_CASE.test(token));
  const [asFirst, asLast] = ([-1, 1] as const).map((outward) => {
    const wanted = edgeAt(from, outward < 0 ? first : last, outward);
    wanted.isCapital &&= !isInLowerCase;
    return to.tokens.map((_, j) => edgeScore(wanted, edgeAt(to, j, outward), weights));
  });
  const spelling = span.map((i) => from.tokens[i]).join('');
  const mayCut = from.around[first] !== from.around[last + 1];
  const hasBrackets = from.closerOf.get(neighbour(from, first, -1)) === neighbour(from, last, 1);
  const longest = 3 * span.length + 10;

  const found: Candidate[] = [];
  let best = -Infinity;
  for (let start = 0; start < worth.length; start++) {
    let sum = 0;
    let posterior = 0;
    let copied = 0;
    for (let end = start; end < Math.min(worth.length, start + longest); end++) {
      sum += worth[end];
      posterior += own[end];
      copied = spelling.startsWith(to.tokens[end], copied)
        ? copied + to.tokens[end].length
        : Infinity;
      const isCopy = copied === spelling.length;
      if (posterior === 0 && !isCopy) continue;
      if (!mayCut && to.around[start] !== to.around[end + 1]) continue;
      if (!to.tokens[start] || !to.tokens[end]) continue;
      let score = sum + (isCopy ? weights.copy : 0);
      if (!hasBrackets && to.closerOf.get(start) === end && LABEL_BRACKETS.test(to.tokens[start]))
        score += weights.bracketed;
      else score += asFirst[start] + asLast[end];
      if (to.closerOf.get(start - 1) === end + 1) score += weights.inBrackets;
      if (score > best - MARGIN) found.push({ range: [start, end + 1], score });
      best = Math.max(best, score);
    }
  }
  const byScore = (a: Candidate, b: Candidate): number => b.score - a.score;
  return [nowhere, ...found.sort(byScore).slice(0, MOST_CANDIDATES)].sort(byScore);
}

/** The next token that way. Tags are tokens with no text, and are passed over. */
export function neighbour({ tokens }: Sentence, at: number, step: -1 | 1): number {
  do at += step;
  while (tokens[at] === '');
  return at;
}

/** A token as the first or the last of a span. */
type Edge = Record<'isWord' | 'isLower' | 'isCapital' | 'atBreak' | 'splitsWord', boolean>;

function edgeAt(sentence: Sentence, at: number, outward: -1 | 1): Edge {
  const { tokens, places, isText } = sentence;
  const next = neighbour(sentence, at, outward);
  const [left, right] = outward < 0 ? [next, at] : [at, next];
  const isEnd = !(next in tokens);
  const seam = isEnd ? '' : tokens[left].slice(-1) + tokens[right].slice(0, 1);
  return {
    isWord: WORD.test(tokens[at]),
    isLower: LOWER_CASE.test(tokens[at]),
    isCapital: /^\p{Lu}/u.test(tokens[at]),
    atBreak: isEnd || /^\p{Term}/u.test(tokens[next]),
    splitsWord:
      isText && SCRIPTS.some((own) => own.test(seam)) && places[left][1] === places[right][0],
  };
}

function edgeScore(wanted: Edge, found: Edge, weights: Weights): number {
  return (
    weights.punctuation * Number(wanted.isWord !== found.isWord) +
    weights.lowerCase * Number(wanted.isCapital && found.isLower) +
    weights.atBreak * Number(wanted.atBreak && found.atBreak) +
    weights.splitsWord * Number(found.splitsWord && !wanted.splitsWord)
  );
}
