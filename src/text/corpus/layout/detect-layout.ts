// Works a file's layout out from its first lines. docs/input.md gives the rules.
import { LexalignError, mention } from '../../../errors.js';
import {
  declaredDelimiter,
  isFilled,
  isRare,
  quotingOf,
  rowsOf,
  fractionOf,
  usualWidth,
  type Delimiter,
  type Rows,
} from '../../../runtime/files/cells.js';
import { chooseColumns, guessColumns } from './choose-columns.js';
import { isId, kindsOf } from './column-kinds.js';
import { cellsIn, TAGGED } from './fields.js';
import { findHeader } from './find-header.js';
import { isJsonLines, jsonLayout } from './json-records.js';
import type { Asked, Cells, Layout, Lines } from './layout.js';

export interface Detected {
  readonly layout: Layout;
  /** The rows before the first pair: a header, and what stands above it. */
  readonly skipped?: number;
  /** Where a quoted cell may span lines. */
  readonly sheet?: { delimiter: Delimiter; width: number };
}

interface Sampled extends Pick<Cells, 'delimiter' | 'quotes'> {
  readonly rows: Rows;
}

const CSV_NAME = /\.csv(\.\w{2,4})?$/i;

/** Formats whose lines are not sentences, though they could be read as if they were. */
const OTHER_FORMATS: [name: string, mark: RegExp][] = [
  ['subtitles in SRT or WebVTT', /^(\d+:)?\d\d:\d\d[,.]\d+ --> \d/m],
  ['scripture in USFM', /^\\(id [A-Z\d]{3}|[cv] \d+)\b/m],
];

export function detectLayout(sample: readonly string[], asked: Asked): Detected {
  const { name, count, inputFormat, columns, idColumn, header } = asked;
  const lines = sample.filter((line) => isFilled(line));
  const separator = count === 2 ? separatorOf(lines) : undefined;
  const plain: Lines = { kind: 'lines', separator };
  if (inputFormat === 'plain' || lines.length === 0) return { layout: plain };
  if (inputFormat === 'jsonl' || (!inputFormat && isJsonLines(lines, asked)))
    return { layout: jsonLayout(lines, asked) };
  const isTable = (inputFormat ?? columns ?? (header || undefined)) !== undefined;
  const start = lines.slice(0, 100).join('\n');
  const other =
    isTable || start.includes('|||')
      ? undefined
      : OTHER_FORMATS.find(([, mark]) => mark.test(start));
  if (other) {
    throw new LexalignError(
      `${name} is ${other[0]}; give a sentence on each line, or read it as it stands with ${mention('inputFormat', 'plain')}`,
    );
  }
  const id = isTable || separator === 'tab' ? undefined : idOf(lines, asked);
  if (id) return { layout: { ...plain, id } };
  const declared = declaredDelimiter(sample[0]);
  const body = sample.slice(declared ? 1 : 0);
  const isCertain = isTable || idColumn !== undefined || declared !== undefined;
  const delimiter = declared ?? delimiterOf(body, asked, isCertain);
  if (delimiter === undefined)
    return { layout: { ...plain, quotes: count === 1 && isQuotedColumn(lines) } };
  const table = tableOf(body, delimiter, inputFormat === 'tsv');
  const mayBePlain = count === 2 && !isCertain && (delimiter === '\t' || delimiter === '|||');
  const top =
    mayBePlain && delimiter === '|||' && isNarrow(table) ? -1 : findHeader(table.rows, asked);
  const names = table.rows[top]?.map((cell) => cell.trim()) as string[] | undefined;
  const rows = table.rows.slice(top + 1);
  const usual = names?.length ?? usualWidth(rows).width;
  const sheet = table.quotes && delimiter !== '|||' ? { delimiter, width: usual } : undefined;
  if (mayBePlain && !names && asked.first?.kind !== 'cells' && isNarrow(table)) {
    // Several tabs may stand between the sides, to line them up. `chooseColumns` throws if one side is ids.
    const pairs = rows.map((cells) => cells.filter(isFilled)).filter(({ length }) => length === 2);
    if (delimiter === '\t' && pairs.length > 1) chooseColumns({ rows: pairs }, asked);
    return { layout: { ...plain, quotes: table.quotes }, sheet };
  }
  const chosen = chooseColumns({ names, rows }, asked);
  const width = Math.max(usual, ...chosen.texts.map((column) => column + 1));
  // No tab gets into text unquoted, so further cells are harmless once the columns are certain.
  const mayBeWider = delimiter === '\t' && (columns ?? names) !== undefined;
  const layout: Cells = {
    kind: 'cells',
    delimiter,
    quotes: table.quotes,
    ...chosen,
    width,
    mayBeWider,
    names,
  };
  return { layout, skipped: (declared ? 1 : 0) + top + 1, sheet };
}

/** Tabs separate only if most lines have one and lack `|||`: either may also stand inside the text. */
function separatorOf(lines: readonly string[]): Lines['separator'] {
  const withTabOnly = fractionOf(
    lines,
    (line) => !line.includes('|||') && line.trim().includes('\t'),
  );
  return withTabOnly > fractionOf(lines, (line) => line.includes('|||')) ? 'tab' : '|||';
}

/** A tag around each line, or an id and a tab before `source ||| target`. */
function idOf(lines: readonly string[], { count, idColumn = '1' }: Asked): Lines['id'] {
  if (fractionOf(lines, (line) => TAGGED.test(line)) > 0.5) return 'tag';
  const ids = lines.flatMap((line) => /^([^\t|]+)\t[^\t]*\|\|\|/.exec(line)?.[1] ?? []);
  const areIds = count === 2 && idColumn === '1' && 2 * new Set(ids).size > lines.length;
  return areIds && fractionOf(ids, isId) >= 0.9 ? 'tab' : undefined;
}

/** A spreadsheet of one column quotes the lines that have a comma. */
function isQuotedColumn(lines: readonly string[]): boolean {
  const quoted = lines.filter((line) => quotingOf(line) === 'cells');
  if (lines.some((line) => /[",]/.test(line) && quotingOf(line) !== 'cells')) return false;
  return quoted.some((line) => / , |^"""/.test(line));
}

function delimiterOf(
  sample: readonly string[],
  asked: Asked,
  isTable: boolean,
): Cells['delimiter'] | undefined {
  const { name, count, inputFormat, first } = asked;
  if (inputFormat === 'tsv') return '\t';
  const lines = sample.filter((line) => isFilled(line));
  const [bars, tabs] = ['|||', '\t'].map((mark) =>
    fractionOf(lines, (line) => line.includes(mark)),
  );
  if (!inputFormat && (count === 2 || isTable) && Math.max(bars, tabs) >= 0.5)
    return separatorOf(lines) === 'tab' ? '\t' : '|||';
  const [best] = (['\t', ';', ',', '|'] as const)
    .map((delimiter) => tableOf(sample, delimiter))
    .map((table) => ({ ...table, ...usualWidth(table.rows) }))
    .sort((a, b) => Number(b.width > 1) - Number(a.width > 1) || b.fraction - a.fraction);
  const { delimiter, rows, width, fraction } = best;
  if (width < 2) return isTable ? ',' : undefined;
  if (isTable) return delimiter;
  if (bars >= 0.1 && delimiter !== '\t') return undefined;
  if (first?.kind === 'cells' && first.delimiter === delimiter && first.width === width)
    return delimiter;
  // Running text has commas too, but not as many in each line, and a space after each.
  const isTight = fractionOf(lines, (line) => new RegExp(`\\S[${delimiter}]\\S`).test(line)) > 0.9;
  if (count === 2) {
    if (delimiter === '\t' || CSV_NAME.test(name) || (isTight && fraction > 0.9)) return delimiter;
    return fraction > 0.5 && findHeader(rows, asked) >= 0 ? delimiter : undefined;
  }
  // A file of one side is a table only if it has more than text, which is mostly an id.
  const kinds = kindsOf(rows.slice(rows.length > 1 ? 1 : 0), width);
  const isRegular =
    delimiter === '\t' ? tabs > 0.5 : CSV_NAME.test(name) || (isTight && rows.length > 1);
  return isRegular && kinds.includes('id') && kinds.some((kind) => kind !== 'id')
    ? delimiter
    : undefined;
}

function tableOf(
  lines: readonly string[],
  delimiter: Cells['delimiter'],
  isQuoted = false,
): Sampled {
  const split = (texts: readonly string[], quotes: boolean): Sampled => ({
    delimiter,
    quotes,
    rows: texts.map((row) => cellsIn(row, { delimiter, quotes }) ?? row.split(delimiter)),
  });
  if (delimiter === '|||') return split(lines, false);
  const joined = split(rowsOf(lines, delimiter), true);
  if (!isRare(delimiter)) return joined;
  const texts = rowsOf(lines, delimiter, usualWidth(joined.rows).width);
  // The sample may end inside a cell.
  const hasQuotations = texts.some(
    (row, k) => quotingOf(row, delimiter) === 'text' && (k < 100 || k + 10 < texts.length),
  );
  return hasQuotations && !isQuoted ? split(lines, false) : split(texts, true);
}

/** Whether the table has two sides and no other column. A line with more cells is then unreadable. */
function isNarrow({ rows: all, delimiter }: Sampled): boolean {
  const rows = all.filter((cells) => cells.some(isFilled));
  const hasMore = fractionOf(rows, (cells) => cells.filter(isFilled).length > 2) > 0.5;
  const hasIds = kindsOf(rows, 1)[0] === 'id' && fractionOf(rows, ({ length }) => length > 2) > 0.5;
  // The one line that a pipe has sent so far may just be a bad one.
  const mayBeWrong = delimiter === '|||' || rows.length === 1;
  return !(hasMore || hasIds) || (mayBeWrong && !guessColumns({ rows }, 2));
}
