// Turns CoNLL, which has a token on each line, into a line for each sentence: the list of its columns.
import { isUtf8 } from 'node:buffer';
import { either, UsageError } from '../../../errors.js';
import { LineReader } from '../../../runtime/files/line-reader.js';
import { NAME_THE_ENCODING, NOT_VALID } from '../skipped-lines.js';
import type { Asked, Layout } from './layout.js';

const LABEL = /^(O|[BILUES]-\S+)$/;
/** The CoNLL-2003 files have these in a column before the entities. */
const CHUNK = /^[BI]-[NVP]P$/;

/** Undefined for a comment, a document's start, and the rows of CoNLL-U that are no word. */
function cellsOf(line: string): string[] | undefined {
  const cells = line.includes('\t') ? line.trimEnd().split('\t') : line.trim().split(/ +/);
  const isComment =
    line.startsWith('#') &&
    !line.includes('\t') &&
    line.length > 1 &&
    !/^#( \S+){0,2} (O|[BI]-\S+)$/.test(line);
  const isPart = cells.length === 10 && /^\d+[-.]\d+$/.test(cells[0]);
  return isComment || isPart || cells[0] === '-DOCSTART-' ? undefined : cells;
}

function rowsIn(sample: readonly string[]): string[][] {
  return sample
    .map((line) => (line.trim() ? cellsOf(line) : undefined))
    .filter((row) => row !== undefined);
}

/** The columns that hold nothing but labels, those of entities first. */
function labelColumns(rows: readonly string[][]): number[] {
  const has = (k: number, pattern: RegExp): boolean => rows.some((row) => pattern.test(row[k]));
  const rank = (k: number): number => (has(k, CHUNK) ? 1 : has(k, /-/) ? 0 : 2);
  const isLabels = (k: number): boolean =>
    k > 0 && rows.filter((row) => LABEL.test(row[k] ?? '')).length > 0.9 * rows.length;
  return [...rows[0].keys()].filter(isLabels).sort((a, b) => rank(a) - rank(b));
}

/** Whether the first column counts each sentence's tokens. */
function isNumbered(rows: readonly string[][]): boolean {
  const follows = (id: string, k: number): boolean =>
    k > 0 && Number(id) === Number(rows[k - 1][0]) + 1;
  return rows.every((row, k) => row.length > 1 && (/^[01]$/.test(row[0]) || follows(row[0], k)));
}

/** A file without labels could be a list of words, so it is taken for CoNLL only if that `isExpected`. */
export function isConll(sample: readonly string[], isExpected: boolean): boolean {
  // A quick test, which most corpora fail.
  if (!isExpected && !sample.some((line) => /^1\t|[ \t](O|[BI]-\S+)(\t|$)/.test(line)))
    return false;
  const rows = rowsIn(sample);
  if (rows.length === 0) return false;
  const numbered = isNumbered(rows);
  const hasGaps = sample.some((line, k) => k > 0 && !line.trim());
  const hasWords =
    rows.filter((row) => !/\S \S+ \S/.test(row[Number(numbered)])).length > 0.9 * rows.length;
  if (!hasWords) return false;
  if (numbered && rows[0].length === 10) return true;
  if (labelColumns(rows).length > 0) return isExpected || hasGaps;
  const isShort =
    rows.every((row) => /^[-_]?$/.test(row.at(1) ?? '')) &&
    rows.filter((row) => row[0].length < 12).length > 0.7 * rows.length;
  return isExpected && hasGaps && (numbered || isShort);
}

export function openConll(
  file: LineReader,
  sample: readonly string[],
  { name, count }: Asked,
): { lines: LineReader; layout: Layout } {
  if (count === 2)
    throw new UsageError(
      `${name} is CoNLL, which has one side; give two such files ${either('with -s and -t', 'as { source, target }')}`,
    );
  const rows = rowsIn(sample);
  const labels = labelColumns(rows);
  const tokens = Number(isNumbered(rows) && !labels.includes(1));

  async function* lines(): AsyncGenerator<Buffer, void> {
    let sentence: string[][] = [];
    for (let hasMore = true; hasMore;) {
      hasMore = file.next() || (await file.refill());
      if (hasMore && !file.isBlank()) {
        if (!isUtf8(file.bytes.subarray(file.start, file.end)))
          throw file.error(`${NOT_VALID}; ${NAME_THE_ENCODING}`);
        const cells = cellsOf(file.text());
        if (cells) sentence.push(cells);
      } else if (sentence.length > 0) {
        const columns = rows[0].map((_, k) => sentence.map((row) => row.at(k) ?? ''));
        yield Buffer.from(`${JSON.stringify(columns)}\n`);
        sentence = [];
      }
    }
  }
  const madeFrom = { format: 'CoNLL', sides: [`column ${tokens + 1}`] } as const;
  const layout = {
    kind: 'json',
    texts: [[String(tokens)]],
    madeFrom,
    labels: labels.at(0),
  } as const;
  return { lines: new LineReader(name, lines()), layout };
}
