// The forms in which the library takes text.
import type { CorpusFiles, CorpusText, Pair } from './corpus/corpus-text.js';
import { expandShards } from './corpus/shard-names.js';
import { UsageError } from './errors.js';

/** Sentence pairs themselves, or the files, folders and globs that hold them. */
export type ParallelText = CorpusFiles | Iterable<Pair> | AsyncIterable<Pair>;

export function corpusTextOf(text: ParallelText): CorpusText {
  if (isIterable(text)) return { pairs: text };
  if (namesFiles(text)) return expandShards(text);
  throw new UsageError(
    'give text as [source, target] pairs, as { input: path }, or as { source: path, target: path }',
  );
}

function isIterable(text: unknown): text is Iterable<Pair> | AsyncIterable<Pair> {
  if (typeof text !== 'object' || text === null) return false;
  return Symbol.iterator in text || Symbol.asyncIterator in text;
}

function namesFiles(text: unknown): boolean {
  const fields = { ...(text as Record<string, unknown>) };
  const paths = Object.values(fields).flat();
  const names = Object.keys(fields).sort().join();
  return ['input', 'source,target'].includes(names) && paths.every((p) => typeof p === 'string');
}
