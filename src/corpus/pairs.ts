import { UsageError } from '../errors.js';
import { displayName } from '../files/input.js';
import { LineReader, visitInStep } from '../files/line-reader.js';
import { MAX_TOKENS } from './corpus.js';
import type { Span } from './partitioner.js';
import {
  detectSeparator,
  isBlank,
  SAMPLE_BYTES,
  splitLine,
  trim,
  type Split,
} from './separator.js';

/** One file of `source ||| target` lines, or one file per side. `-` is standard input. */
export type CorpusFiles = { input: string } | { source: string; target: string };

/** Two sentences whose tokens are separated by spaces. */
export type Pair = readonly [source: string, target: string];

export type CorpusText = CorpusFiles | { pairs: Iterable<Pair> | AsyncIterable<Pair> };

export function corpusName(files: CorpusText): string {
  if ('pairs' in files) return 'the pairs';
  return 'input' in files
    ? displayName(files.input)
    : `${displayName(files.source)} and ${displayName(files.target)}`;
}

/** Calls `visit` for each line, with its two sides or the reason that it cannot be used. */
export async function visitPairs(files: CorpusText, visit: (pair: Split) => void): Promise<void> {
  const check = (pair: Split): void => {
    visit(typeof pair === 'string' ? pair : (faultOf(pair[0]) ?? faultOf(pair[1]) ?? pair));
  };
  if ('pairs' in files) {
    for await (const [source, target] of files.pairs) check([spanOf(source), spanOf(target)]);
  } else {
    await ('input' in files ? visitJoined(files.input, check) : visitParallel(files, check));
  }
}

async function visitJoined(path: string, visit: (pair: Split) => void): Promise<void> {
  const lines = LineReader.open(path);
  try {
    const separator = detectSeparator(await lines.peek(SAMPLE_BYTES));
    while (lines.next() || (await lines.refill())) {
      visit(isEmpty(lines) ? 'no text' : splitLine(lines, separator));
    }
  } finally {
    await lines.close();
  }
}

async function visitParallel(
  { source, target }: { source: string; target: string },
  visit: (pair: Split) => void,
): Promise<void> {
  if (source === '-' && target === '-') {
    throw new UsageError('only one side can come from standard input; use -i - for joined lines');
  }
  const sides: [LineReader, LineReader] = [LineReader.open(source), LineReader.open(target)];
  try {
    await visitInStep(sides, () => visit(sides));
  } finally {
    await Promise.all(sides.map((lines) => lines.close()));
  }
}

function spanOf(text: string): Span {
  const bytes = Buffer.from(text);
  return { bytes, start: 0, end: bytes.length };
}

function isEmpty(span: Span): boolean {
  const { start, end } = trim(span);
  return start === end;
}

function faultOf(side: Span): string | undefined {
  if (isEmpty(side)) return 'an empty side';
  const couldBeTooLong = side.end - side.start > 2 * MAX_TOKENS;
  if (couldBeTooLong && countTokens(side) > MAX_TOKENS) {
    return `more than ${MAX_TOKENS} tokens on a side`;
  }
  return undefined;
}

function countTokens({ bytes, start, end }: Span): number {
  let count = 0;
  for (let at = start; at < end; at++) {
    if (!isBlank(bytes[at]) && (at === start || isBlank(bytes[at - 1]))) count++;
  }
  return count;
}
