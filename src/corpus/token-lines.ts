import type { Corpus, Sentences, Side } from './corpus.js';
import type { NumberedLines } from './parse-batch.js';
import { wordIn } from './vocabulary.js';

export function wordsOf({ source, target }: Corpus): NumberedLines['words'] {
  return { source: source.toArrays(), target: target.toArrays() };
}

export function tokensAt(
  { words, sentences }: NumberedLines,
  side: Side,
  line: number,
  encoding?: BufferEncoding,
): string[] {
  const starts = sentences[`${side}Starts`];
  const ids = sentences[`${side}Words`].subarray(starts[line], starts[line + 1]);
  return Array.from(ids, (id) => wordIn(words[side], id, encoding));
}

export function lengthAt(sentences: Sentences, side: Side, line: number): number {
  const starts = sentences[`${side}Starts`];
  return starts[line + 1] - starts[line];
}

/** `source ||| target` lines, and an empty one for each pair that could not be used. */
export function tokenLines(lines: NumberedLines): string {
  const { sentences } = lines;
  return Array.from(sentences.sourceStarts.subarray(1), (_, line) => {
    if (lengthAt(sentences, 'source', line) === 0) return '\n';
    const spell = (side: Side): string => tokensAt(lines, side, line).join(' ');
    return `${spell('source')} ||| ${spell('target')}\n`;
  }).join('');
}
