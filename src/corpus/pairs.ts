import { LexalignError, UsageError } from '../errors.js';
import type { InputOptions } from '../files/input.js';
import { LineReader, visitInStep, type Waiter } from '../files/line-reader.js';
import { MAX_TOKENS } from './corpus.js';
import { corpusName, pathsOf, type CorpusText, type Paths } from './corpus-text.js';
import { spanOf, type Span } from './partitioner.js';
import {
  detectSeparator,
  isBlank,
  SAMPLE_BYTES,
  splitLine,
  trim,
  type Split,
} from './separator.js';
import { SkippedLines } from './skipped-lines.js';
import { tokenize, UntokenizedCheck } from './tokenize.js';

export interface PairOptions extends InputOptions {
  /** Makes a line that cannot be used an error. */
  strict?: boolean;
  /** Splits words from punctuation, and text without spaces into words. */
  tokenize?: boolean;
  signal?: AbortSignal;
}

export interface PairVisitor {
  /** Hears every line, with no pair if it cannot be used. A promise holds the reading back. */
  pair: (pair?: readonly [Span, Span]) => unknown;
  /** For one who answers a pipe: it sees each wait for input, and no line is read ahead. */
  wait?: Waiter;
}

const LINES_PER_CHECK = 1024;

type Visit = (split: Split, lines?: LineReader) => unknown;

/** Visits every line, and returns those that could not be used. */
export async function visitPairs(
  text: CorpusText,
  options: PairOptions,
  visitor: PairVisitor,
): Promise<SkippedLines> {
  if (pathsOf(text).filter((path) => path === '-').length > 1) {
    throw new UsageError('only one file can be standard input; use -i - for joined lines');
  }
  const skipped = new SkippedLines();
  const check = new UntokenizedCheck(corpusName(text), options.onWarning);
  const sharded =
    !('pairs' in text) && Object.values<Paths>(text).some((p) => [p].flat().length > 1);
  let line = 0;

  const visit: Visit = (split, lines) => {
    if (++line % LINES_PER_CHECK === 0) options.signal?.throwIfAborted();
    const pair = typeof split !== 'string' && options.tokenize ? tokenize(split) : split;
    const fault = typeof pair === 'string' ? pair : (faultOf(pair[0]) ?? faultOf(pair[1]));
    if (typeof pair !== 'string' && fault === undefined) {
      if (!options.tokenize) check.add(pair);
      return visitor.pair(pair);
    }
    const place = sharded && lines ? `${lines.number} of ${lines.name}` : line;
    if (options.strict) {
      throw new LexalignError(
        `${corpusName(text)}, line ${place}: ${fault}; without --strict it is skipped`,
      );
    }
    skipped.add(fault ?? '', place);
    return visitor.pair();
  };

  if ('pairs' in text) {
    for await (const pair of text.pairs) {
      if (!isPair(pair)) throw new UsageError(`pair ${line + 1} is not two strings`);
      await visit([spanOf(pair[0]), spanOf(pair[1])]);
    }
  } else if ('input' in text) {
    for (const path of [text.input].flat()) await visitJoined(path, options, visit, visitor.wait);
  } else {
    for (const paths of shardPairs(text)) await visitParallel(paths, options, visit, visitor.wait);
  }
  check.finish();
  return skipped;
}

function isPair(pair: unknown): boolean {
  return Array.isArray(pair) && pair.length === 2 && pair.every((side) => typeof side === 'string');
}

function shardPairs(text: { source: Paths; target: Paths }): [string, string][] {
  const [sources, targets] = [[text.source].flat(), [text.target].flat()];
  if (sources.length !== targets.length) {
    throw new UsageError(
      `there are ${sources.length} source files but ${targets.length} target files`,
    );
  }
  return sources.map((source, k) => [source, targets[k]]);
}

async function visitJoined(
  path: string,
  options: InputOptions,
  visit: Visit,
  wait?: Waiter,
): Promise<void> {
  const lines = LineReader.open(path, options);
  try {
    const separator = detectSeparator(await lines.peek(SAMPLE_BYTES, wait ? 'line' : 'all'));
    while (lines.next() || (await lines.refill(wait))) {
      const held = visit(isEmpty(lines) ? 'no text' : splitLine(lines, separator), lines);
      if (held instanceof Promise) await held;
    }
  } finally {
    await lines.close();
  }
}

async function visitParallel(
  [source, target]: [string, string],
  options: InputOptions,
  visit: Visit,
  wait?: Waiter,
): Promise<void> {
  const sides: [LineReader, LineReader] = [
    LineReader.open(source, options),
    LineReader.open(target, options),
  ];
  try {
    await visitInStep(sides, () => visit(sides, sides[0]), wait);
  } finally {
    await Promise.all(sides.map((lines) => lines.close()));
  }
}

function isEmpty(span: Span): boolean {
  const { start, end } = trim(span);
  return start === end;
}

function faultOf(side: Span): string | undefined {
  if (isEmpty(side)) return 'an empty side';
  return hasMoreTokens(side, MAX_TOKENS) ? `more than ${MAX_TOKENS} tokens on a side` : undefined;
}

function hasMoreTokens({ bytes, start, end }: Span, limit: number): boolean {
  if (end - start <= 2 * limit) return false;
  let count = 0;
  for (let at = start; at < end; at++) {
    if (!isBlank(bytes[at]) && (at === start || isBlank(bytes[at - 1]))) count++;
  }
  return count > limit;
}
