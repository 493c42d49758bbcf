// The forms in which the library takes text.
import type { CorpusFiles, CorpusText, Pairs } from '../text/corpus/corpus-text.js';
import { isIterable } from '../text/corpus/given-pairs.js';
import type { PairOptions } from '../text/corpus/line-check.js';
import { expandShards } from '../text/corpus/shard-names.js';
import { UsageError } from '../errors.js';

/** Sentence pairs themselves, or the files, folders and globs that hold them. */
export type ParallelText = CorpusFiles | Pairs;

export function corpusTextOf(text: ParallelText): CorpusText {
  if (isIterable(text)) return { pairs: text };
  if (namesFiles(text)) return expandShards(text);
  throw new UsageError(
    'give text as [source, target] pairs, as { input: path }, or as { source: path, target: path }',
  );
}

function namesFiles(text: unknown): boolean {
  const fields = { ...(text as Record<string, unknown>) };
  const paths = Object.values(fields).flat();
  const names = Object.keys(fields).sort().join();
  return ['input', 'source,target'].includes(names) && paths.every((p) => typeof p === 'string');
}

/** Tells the options that say how text is read from the others. */
export function splitReading<Options extends PairOptions>(
  options: Options,
): [reading: PairOptions, others: Omit<Options, keyof PairOptions>] {
  const { strict, encoding, signal, onWarning, inputFormat, columns, idColumn, header, ...rest } =
    options;
  const { tokenize, protect, markup, wordChars, linksOver, maxUnreadable, onReading, ...others } =
    rest;
  const reading = {
    ...{ strict, encoding, signal, onWarning, inputFormat, columns, idColumn, header },
    ...{ tokenize, protect, markup, wordChars, linksOver, maxUnreadable, onReading },
  };
  return [reading, others as Omit<Options, keyof PairOptions>];
}
