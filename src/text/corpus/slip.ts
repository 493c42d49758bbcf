// Notices that the two sides have slipped against each other. It needs no model, and one would not
// do: on a small corpus, a model links unrelated sentences about as fully as translations.
import type { Sentences } from './corpus.js';

/** Lengths in tokens differ clearly by this ratio, after each has been given a few more. */
const [CLEAR_RATIO, PADDING] = [1.25, 3];
/**
 * The log-odds for a slip, from a sign against a translation, from none, and from one for it. Half
 * the signs of unrelated pairs are against, and at most a fifth of a noisy corpus's.
 */
const [AGAINST, NONE, FOR] = [Math.log(0.5 / 0.2), -0.02, Math.log(0.5 / 0.8)];
const ENOUGH_EVIDENCE = 12;
/** A shorter stretch that ends, as a share of the lines, is the noise that any large corpus has. */
const LEAST_SHARE = 0.01;
/** Looking at the words is a fifth of the cost of reading. Past these lines, a stretch that matters is long enough to show by its lengths. */
const MOST_LINES_BY_WORDS = 40_000;

/**
 * For each line, the evidence of two signs. A source that is longer than the one before has a longer
 * target. And two sources that share a rare word have targets that share one, more than their neighbours do.
 */
export function slipEvidence(sentences: Sentences, firstLine: number): Float32Array {
  const { sourceStarts, targetStarts } = sentences;
  const evidence = new Float32Array(sourceStarts.length - 1);
  if (firstLine < MOST_LINES_BY_WORDS) weighWords(sentences, evidence);
  for (let line = 1; line < evidence.length; line++)
    evidence[line] += weightOf(changeAt(sourceStarts, line) * changeAt(targetStarts, line));
  return evidence;
}

function weighWords(sentences: Sentences, evidence: Float32Array): void {
  const { sourceStarts, sourceWords, targetStarts, targetWords } = sentences;
  const [sourceCounts, targetCounts] = [countsOf(sourceWords), countsOf(targetWords)];
  const [sourceLines, targetLines] = [sourceCounts, targetCounts].map(
    ({ length }) => new Int32Array(length),
  );
  const rarestShared = (line: number, other: number): number => {
    let least = Infinity;
    for (let k = targetStarts[other]; k < targetStarts[other + 1]; k++)
      if (targetLines[targetWords[k]] === line)
        least = Math.min(least, targetCounts[targetWords[k]]);
    return least;
  };
  for (let line = 1; line < evidence.length; line++) {
    let rarest = Infinity;
    let other = 0;
    for (let k = sourceStarts[line]; k < sourceStarts[line + 1]; k++) {
      const word = sourceWords[k];
      const last = sourceLines[word];
      sourceLines[word] = line;
      // Lines that are close share their topic, whether or not they are in step.
      if (last === 0 || last > line - 3 || sourceCounts[word] >= rarest) continue;
      rarest = sourceCounts[word];
      other = last;
    }
    for (let k = targetStarts[line]; k < targetStarts[line + 1]; k++)
      targetLines[targetWords[k]] = line;
    const byWords =
      other && rarestShared(line, other + (line % 2 || -1)) - rarestShared(line, other);
    evidence[line] = weightOf(byWords);
  }
}

function countsOf(words: Uint32Array): Uint32Array {
  let most = 0;
  for (let k = 0; k < words.length; k++) most = Math.max(most, words[k]);
  const counts = new Uint32Array(most + 1);
  for (let k = 0; k < words.length; k++) counts[words[k]]++;
  return counts;
}

/** 0 beside a line that cannot be used. */
function changeAt(starts: Uint32Array, line: number): number {
  const before = starts[line] - starts[line - 1];
  const now = starts[line + 1] - starts[line];
  const ratio = before && now ? (now + PADDING) / (before + PADDING) : 1;
  return ratio > CLEAR_RATIO ? 1 : ratio < 1 / CLEAR_RATIO ? -1 : 0;
}

function weightOf(sign: number): number {
  return sign < 0 ? AGAINST : sign > 0 ? FOR : NONE;
}

/** Page's cumulative sum, which finds the stretch of lines that has the most evidence. */
export class SlipFinder {
  private current = { evidence: 0, from: 1 };
  private best = { evidence: 0, from: 0, to: 0 };
  private lines = 0;

  add(evidence: Float32Array): void {
    const { current } = this;
    for (const own of evidence) {
      this.lines++;
      current.evidence = Math.max(0, current.evidence + own);
      if (current.evidence === 0) current.from = this.lines + 1;
      if (current.evidence > this.best.evidence) this.best = { ...current, to: this.lines };
    }
  }

  warning(): string | undefined {
    const { evidence, from, to } = this.best;
    const lasts = this.current.from === from && evidence - this.current.evidence < ENOUGH_EVIDENCE;
    if (evidence < ENOUGH_EVIDENCE || (!lasts && to - from < LEAST_SHARE * this.lines))
      return undefined;
    return (
      `from about line ${from} ${lasts ? 'on' : `to line ${to}`}, the sides do not seem to be translations ` +
      'of each other; they may have slipped, where one has a line that the other lacks'
    );
  }
}
