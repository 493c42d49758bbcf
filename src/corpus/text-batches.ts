// Cuts a shard into batches of whole lines, for threads to work on while more is read.
import { setTimeout } from 'node:timers/promises';
import { InTurn } from '../files/in-turn.js';
import { LineReader, visitInStep, type Waiter } from '../files/line-reader.js';
import { checkPair } from './given-pairs.js';
import { fieldsOf } from './layout/fields.js';
import { PAIRS, type Layout } from './layout/layout.js';
import { openText, type OpenText, type TextOptions } from './layout/open-text.js';
import { spanOf, type Span } from './layout/separator.js';
import type { Shard } from './shards.js';
import { ColumnBuilder, type Column } from './text-column.js';

/** The lines of one file, or of a file for each side. */
export interface TextBatch {
  readonly columns: readonly Column[];
  readonly layouts: readonly Layout[];
  /** Whether the two sides' files began with the same id, and so must go on. */
  readonly matchesIds?: boolean;
}

export interface BatchWork<Result> {
  /** How many batches may be under way. */
  width: number;
  /** The batch lasts until its result is there. One that is not `full` is the last for now. */
  work: (batch: TextBatch, full: boolean, firstLine: number) => Promise<Result>;
  /** Gets the results in order, with the number of lines before each. */
  use: (result: Result, firstLine: number) => Promise<void> | void;
  /** For one who answers a pipe: no line waits for a later one. */
  answersPauses?: boolean;
}

export interface BatchOptions extends TextOptions {
  signal?: AbortSignal;
}

const [BATCH_BYTES, BATCH_LINES] = [2 ** 21, 2 ** 15];
/** Input that pauses for this long is a conversation, and gets its answer. */
const PAUSE_MS = 2;

export async function workOnBatches<Result>(
  { text }: Shard,
  options: BatchOptions,
  work: BatchWork<Result>,
): Promise<void> {
  const batches = new Batches(work, options.signal);
  const wait = work.answersPauses ? (input: Promise<unknown>) => batches.wait(input) : undefined;
  const { onBytes } = options;
  const files = 'pairs' in text ? [] : 'input' in text ? [text.input] : [text.source, text.target];
  const readers = files.map((path, k) =>
    LineReader.open(path, { ...options, onBytes: onBytes && ((bytes) => onBytes(bytes, k)) }),
  );
  try {
    const opened: OpenText[] = [];
    for (const [k, lines] of readers.entries()) {
      const side = files.length > 1 ? k : undefined;
      opened.push(await openText(lines, side, options, wait ? 'line' : 'all'));
    }
    batches.layouts = 'pairs' in text ? [PAIRS] : opened.map(({ layout }) => layout);
    if ('pairs' in text) await readPairs(text.pairs, batches);
    else if ('input' in text) await readJoined(opened[0], batches, wait);
    else await readSides(opened, batches, wait);
    await batches.send();
  } catch (error) {
    // A fault in an earlier line comes first.
    if (options.signal?.aborted !== true) await batches.turns.done;
    throw error;
  } finally {
    await Promise.all(readers.map((reader) => reader.close()));
  }
  await batches.turns.done;
}

async function readPairs<Result>(
  pairs: Iterable<unknown> | AsyncIterable<unknown>,
  batches: Batches<Result>,
): Promise<void> {
  let number = 0;
  for await (const pair of pairs) {
    checkPair(pair, ++number);
    await batches.add([spanOf(JSON.stringify(pair))]);
  }
}

/** A row of a sheet with nothing in it. */
const EMPTY_ROW = /^[\s,;|"]*$/;

async function readJoined<Result>(
  { lines, layout }: OpenText,
  batches: Batches<Result>,
  wait?: Waiter,
): Promise<void> {
  const isCsv = layout.kind === 'cells' && /^[,;|]$/.test(layout.delimiter);
  const spans = [lines];
  let emptyRows = 0;
  while (lines.next() || (await lines.refill(wait))) {
    // Empty rows count only before another, and in CSV a blank line is no row at all.
    if (layout.kind === 'json' ? lines.isBlank() : isCsv && EMPTY_ROW.test(lines.text())) {
      if (!isCsv || !lines.isBlank()) emptyRows++;
      continue;
    }
    for (; emptyRows > 0; emptyRows--) await batches.add([spanOf('')]);
    const held = batches.add(spans);
    if (held) await held;
  }
}

function readSides<Result>(
  [source, target]: OpenText[],
  batches: Batches<Result>,
  wait?: Waiter,
): Promise<void> {
  const both: [LineReader, LineReader] = [source.lines, target.lines];
  const add = (): unknown => {
    if (batches.matchesIds === undefined) {
      const [first, second] = [source, target].map(
        ({ lines, layout }) => fieldsOf(lines, layout).id,
      );
      batches.matchesIds = first !== undefined && first === second;
    }
    return batches.add(both);
  };
  return visitInStep(both, add, wait);
}

class Batches<Result> {
  layouts: readonly Layout[] = [];
  matchesIds?: boolean;
  readonly turns: InTurn;
  private columns: ColumnBuilder[] = [];
  private readonly spare: ColumnBuilder[] = [];
  private lines = 0;

  constructor(
    private readonly work: BatchWork<Result>,
    private readonly signal?: AbortSignal,
  ) {
    this.turns = new InTurn(work.width);
  }

  /** A promise holds the reading back. */
  add(spans: readonly Span[]): Promise<void> | undefined {
    this.signal?.throwIfAborted();
    let bytes = 0;
    for (let k = 0; k < spans.length; k++) {
      const column = (this.columns[k] ??= this.spare.pop() ?? new ColumnBuilder());
      column.add(spans[k]);
      bytes += column.length;
    }
    const isFull = bytes >= BATCH_BYTES || this.columns[0].lines >= BATCH_LINES;
    return isFull ? this.send(true) : undefined;
  }

  async send(full = false): Promise<void> {
    const [{ columns, layouts, matchesIds, lines: firstLine }, { work, use }] = [this, this.work];
    if (columns.length === 0) return;
    this.columns = [];
    this.lines += columns[0].lines;
    const result = work(
      { columns: columns.map((column) => column.take()), layouts, matchesIds },
      full,
      firstLine,
    );
    await this.turns.add(result, async (found) => {
      await use(found, firstLine);
      this.spare.push(...columns);
    });
  }

  async wait(input: Promise<unknown>): Promise<void> {
    const arrived = input.then(
      () => true,
      () => true,
    );
    if (await Promise.race([arrived, setTimeout(PAUSE_MS, false)])) return;
    await this.send();
    // A failure must show now, not when the next line comes.
    await Promise.race([arrived, this.turns.done.then(() => arrived)]);
  }
}
