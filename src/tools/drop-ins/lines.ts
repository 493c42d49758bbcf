// The lines that the fast_align program writes. Text is handled as Latin-1, which keeps any bytes.
import type { Side } from '../../text/corpus/corpus.js';
import { lengthAt, tokensAt } from '../../text/corpus/token-lines.js';
import { log } from '../../runtime/kernels/math.js';
import { formatLinks } from '../../text/links/format.js';
import { invert, lineCount } from '../../text/links/links.js';
import type { AlignedLines } from '../../aligner/decoder.js';
import { sixDigits } from '../../aligner/lexicon-formats.js';
import { directionOf, type FastAlignSettings } from './settings.js';

/** The score of a pair that cannot be used: a number, and lower than any other. */
const NO_SCORE = -1e30;

/** The links of each line, in the order of the generated words. */
export function linkBytes({ links }: AlignedLines, { reverse }: FastAlignSettings): Buffer {
  return reverse ? formatLinks(links) : formatLinks(invert(links), 'swapped');
}

/** Each pair's log-probability, with a Poisson term for the generated side's length. */
export function pairScores(
  { sentences, links }: AlignedLines,
  settings: FastAlignSettings,
): number[] {
  const [given, generated]: Side[] = settings.reverse ? ['target', 'source'] : ['source', 'target'];
  const logProbabilities = links[directionOf(settings)] ?? [];
  // With no NULL, the program still leaves p0 out of the diagonal prior.
  const perToken = settings.favor_diagonal && settings.no_null_word ? log(1 - settings.p0) : 0;
  return Array.from({ length: lineCount(links) }, (_, line) => {
    const m = lengthAt(sentences, generated, line);
    if (m === 0) return NO_SCORE;
    const rate = 0.05 + lengthAt(sentences, given, line) * settings.mean_srclen_multiplier;
    let score = logProbabilities[line] + m * perToken - rate;
    for (let k = 1; k <= m; k++) score += log(rate / k);
    return score;
  });
}

export function totalScore(scores: number[]): number {
  return scores.reduce((sum, score) => (score === NO_SCORE ? sum : sum + score), 0);
}

function linkLines(lines: AlignedLines, settings: FastAlignSettings): string[] {
  return linkBytes(lines, settings).toString('latin1').split('\n');
}

/** `links ||| score` */
export function scoredBytes(lines: AlignedLines, settings: FastAlignSettings): Buffer {
  const links = linkLines(lines, settings);
  const scored = pairScores(lines, settings).map(
    (score, line) => `${links[line]} ||| ${sixDigits(score)}\n`,
  );
  return Buffer.from(scored.join(''), 'latin1');
}

/** `source ||| target ||| links ||| score` */
export function forcedBytes(
  lines: AlignedLines,
  settings: FastAlignSettings,
  scores: number[],
): Buffer {
  const links = linkLines(lines, settings);
  const spell = (side: Side, line: number): string[] => tokensAt(lines, side, line, 'latin1');
  const text = scores.map((score, line) => {
    const fields = [
      ...spell('source', line),
      '|||',
      ...spell('target', line),
      '|||',
      links[line],
      '|||',
    ];
    return `${fields.filter(Boolean).join(' ')} ${sixDigits(score)}\n`;
  });
  return Buffer.from(text.join(''), 'latin1');
}
