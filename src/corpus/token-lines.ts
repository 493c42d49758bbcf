import type { Corpus, Sentences, Side } from './corpus.js';

export type Words = Pick<Corpus, Side>;

export function tokensAt(words: Words, sentences: Sentences, side: Side, line: number): string[] {
  const starts = sentences[`${side}Starts`];
  const ids = sentences[`${side}Words`].subarray(starts[line], starts[line + 1]);
  return Array.from(ids, (id) => words[side].word(id));
}

export function lengthAt(sentences: Sentences, side: Side, line: number): number {
  const starts = sentences[`${side}Starts`];
  return starts[line + 1] - starts[line];
}

/** `source ||| target` lines, and an empty one for each pair that could not be used. */
export function tokenLines(words: Words, sentences: Sentences): string {
  return Array.from(sentences.sourceStarts.subarray(1), (_, line) => {
    if (lengthAt(sentences, 'source', line) === 0) return '\n';
    const spell = (side: Side): string => tokensAt(words, sentences, side, line).join(' ');
    return `${spell('source')} ||| ${spell('target')}\n`;
  }).join('');
}
