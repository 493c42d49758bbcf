// Cuts a shard into batches of whole lines, for threads to work on while more is read.
import { setTimeout } from 'node:timers/promises';
import { InTurn } from '../../runtime/files/in-turn.js';
import { LineReader, visitInStep, type Waiter } from '../../runtime/files/line-reader.js';
import { pathsOf } from './corpus-text.js';
import { checkPair } from './given-pairs.js';
import { joinById } from './join-by-id.js';
import { PAIRS, type Layout } from './layout/layout.js';
import type { OpenText } from './layout/open-text.js';
import { ShardOpener, type Reading, type TextOptions } from './layout/reading.js';
import { spanOf, textOf, type Span } from './layout/separator.js';
import type { Shard } from './shards.js';
import { ColumnBuilder, type Column } from './text-column.js';

/** The eBible corpus has this in place of a verse that is translated together with the one before it. */
export const RANGE = /< ?range ?>/;

/** The lines of one file, or of a file for each side. */
export interface TextBatch {
  readonly columns: readonly Column[];
  readonly layouts: readonly Layout[];
  /** Whether a pair is judged without the line that follows it, which may not have come yet. */
  readonly standsAlone?: boolean;
  readonly asBytes?: boolean;
  /** How many lines of its shard come before it. */
  readonly firstLine?: number;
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
  /** @internal Takes any bytes as they are, as the fast_align program does. */
  asBytes?: boolean;
}

const [BATCH_BYTES, BATCH_LINES] = [2 ** 20, 2 ** 15];
/** Input that pauses for this long is a conversation, and gets its answer. */
const PAUSE_MS = 2;
/** Less than this, with nothing more at hand, is answered without a wait. */
const QUESTION_BYTES = 2 ** 12;

export async function workOnBatches<Result>(
  { text, count, opener = new ShardOpener(count) }: Shard,
  options: BatchOptions,
  work: BatchWork<Result>,
): Promise<void> {
  const batches = new Batches(work, options.signal);
  const wait = work.answersPauses ? (input: Promise<unknown>) => batches.wait(input) : undefined;
  const { onBytes } = options;
  const readers = pathsOf(text).map((path, k) =>
    LineReader.open(path, { ...options, onBytes: onBytes && ((bytes) => onBytes(bytes, k)) }),
  );
  try {
    const opened = await opener.open(readers, options, wait ? 'line' : 'all');
    const layouts = 'pairs' in text ? [PAIRS] : opened.map(({ layout }) => layout);
    const { asBytes } = options;
    batches.form = {
      layouts,
      asBytes,
      standsAlone: 'pairs' in text || wait !== undefined || asBytes,
    };
    const add = (spans: readonly Span[]): unknown => batches.add(spans);
    if ('pairs' in text) await readPairs(text.pairs, batches);
    else if ('input' in text) await readJoined(opened[0], batches, wait);
    else if (layouts.every(({ id }) => id)) await joinById(opened, add, options.onWarning, wait);
    else {
      const both: [LineReader, LineReader] = [opened[0].lines, opened[1].lines];
      await visitInStep(both, () => add(both), wait);
    }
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

export async function readingOf(
  { text, count }: Shard,
  options: TextOptions,
): Promise<Reading | undefined> {
  const opener = new ShardOpener(count);
  const readers = pathsOf(text).map((path) => LineReader.open(path, options));
  await opener
    .open(readers, options, 'all')
    .finally(() => Promise.all(readers.map((reader) => reader.close())));
  return opener.reading;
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

class Batches<Result> {
  form: Omit<TextBatch, 'columns'> = { layouts: [] };
  readonly turns: InTurn;
  private columns: ColumnBuilder[] = [];
  private readonly spare: ColumnBuilder[] = [];
  private lines = 0;
  private bytes = 0;

  constructor(
    private readonly work: BatchWork<Result>,
    private readonly signal?: AbortSignal,
  ) {
    this.turns = new InTurn(work.width);
  }

  /** A promise holds the reading back. */
  add(spans: readonly Span[]): Promise<void> | undefined {
    this.signal?.throwIfAborted();
    // A `<range>` stays with the verse before it, as long as that does not let a batch grow without end.
    const fullness = Math.max(
      this.bytes / BATCH_BYTES,
      (this.columns.at(0)?.lines ?? 0) / BATCH_LINES,
    );
    if (fullness >= 2 || (fullness >= 1 && !spans.some((span) => RANGE.test(textOf(span)))))
      return this.send(true).then(() => this.add(spans));
    this.bytes = 0;
    for (let k = 0; k < spans.length; k++) {
      const column = (this.columns[k] ??= this.spare.pop() ?? new ColumnBuilder());
      column.add(spans[k]);
      this.bytes += column.length;
    }
    return undefined;
  }

  async send(full = false): Promise<void> {
    const { columns, form, lines: firstLine } = this;
    const { work, use } = this.work;
    if (columns.length === 0) return;
    this.columns = [];
    this.bytes = 0;
    this.lines += columns[0].lines;
    const result = work(
      { columns: columns.map((column) => column.take()), ...form, firstLine },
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
    if (
      this.bytes >= QUESTION_BYTES &&
      (await Promise.race([arrived, setTimeout(PAUSE_MS, false)]))
    )
      return;
    await this.send();
    // A failure must show now, not when the next line comes.
    await Promise.race([arrived, this.turns.done.then(() => arrived)]);
  }
}
