import type { Encoding } from '../../runtime/files/platform.js';
import type { Corpus, Sentences, Side } from './corpus.js';
import type { ShardedCorpus } from './join-shards.js';
import { batchOf } from './kept-text.js';
import { withOwnWords } from './own-words.js';
import { parseBatch, type NumberedLines } from './parse-batch.js';
import { joinTokens } from './raw-side.js';
import { allSentences } from './stored-lines.js';
import { movesPositions } from './tokenize.js';
import { wordIn } from './vocabulary.js';

export function wordsOf({ source, target }: Corpus): NumberedLines['words'] {
  return { source: source.toArrays(), target: target.toArrays() };
}

export function tokensAt(
  { words, sentences }: NumberedLines,
  side: Side,
  line: number,
  encoding?: Encoding,
): string[] {
  const starts = sentences[`${side}Starts`];
  const ids = sentences[`${side}Words`].subarray(starts[line], starts[line + 1]);
  return Array.from(ids, (id) => wordIn(words[side], id, encoding));
}

export function lengthAt(sentences: Sentences, side: Side, line: number): number {
  const starts = sentences[`${side}Starts`];
  return starts[line + 1] - starts[line];
}

/** The tokens that a line's links refer to. */
export function shownTokens(lines: NumberedLines, side: Side, line: number): readonly string[] {
  return lines.raw?.[line].sides?.[side === 'source' ? 0 : 1].tokens ?? tokensAt(lines, side, line);
}

/** `source ||| target` lines, and an empty one for each pair that could not be used. */
export function tokenLines(lines: NumberedLines): string {
  const { sentences } = lines;
  return Array.from(sentences.sourceStarts.subarray(1), (_, line) => {
    if (lengthAt(sentences, 'source', line) === 0) return '\n';
    const spell = (side: Side): string => joinTokens(shownTokens(lines, side, line));
    return `${spell('source')} ||| ${spell('target')}\n`;
  }).join('');
}

export function* allTokenLines(corpus: ShardedCorpus): Generator<string, void> {
  const { text } = corpus;
  if (text && movesPositions(text.tokenizing)) {
    const parsing = { tokenizing: text.tokenizing, withRaw: true };
    for (const kept of text.batches) yield tokenLines(parseBatch.compute(parsing, batchOf(kept)));
    return;
  }
  const words = wordsOf(corpus);
  for (const sentences of allSentences(corpus))
    yield tokenLines(withOwnWords({ words, sentences }));
}
