import { displayName, ordinarySize } from '../../runtime/files/input.js';

/** One path, or several shards that make one corpus. `-` is standard input. */
export type Paths = string | readonly string[];

/** Files of `source ||| target` lines, or files for each side. */
export type CorpusFiles = { input: Paths } | { source: Paths; target: Paths };

/** Two sentences whose tokens are separated by spaces. */
export type Pair = readonly [source: string, target: string];

/** Either side may be a list of tokens, which are then never split. */
export type TokenPair = readonly [
  source: string | readonly string[],
  target: string | readonly string[],
];

export type Pairs = Iterable<TokenPair> | AsyncIterable<TokenPair>;

export type CorpusText = CorpusFiles | { pairs: Pairs };

export function pathsOf(text: CorpusText): string[] {
  return (
    'pairs' in text ? [] : 'input' in text ? [text.input] : [text.source, text.target]
  ).flat();
}

export function isPiped(text: CorpusText): boolean {
  return pathsOf(text).some((path) => ordinarySize(path) === undefined);
}

export function corpusName(text: CorpusText): string {
  const names = pathsOf(text).map(displayName);
  if (names.length === 0) return 'the pairs';
  return names.length > 2 ? `${names[0]} and ${names.length - 1} more files` : names.join(' and ');
}
