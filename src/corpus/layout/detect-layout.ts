// Works a file's layout out from its first lines. docs/input.md gives the rules.
import { declaredDelimiter, isFilled, quotingOf, rowsOf, usualWidth } from '../../files/cells.js';
import { cellsOf, type Delimiter } from '../../files/cells.js';
import { headingOf } from '../../files/headers.js';
import { chooseColumns, findHeader, guessColumns, holdsNoText } from './choose-columns.js';
import type { Wanted } from './choose-columns.js';
import { TAGGED } from './fields.js';
import { isJsonLines, jsonLayout } from './json-records.js';
import type { Cells, Layout, LayoutOptions, Lines } from './layout.js';

export interface Detected {
  readonly layout: Layout;
  /** The rows before the first pair: a header, and what stands above it. */
  readonly skipped?: number;
  /** The delimiter, where a quoted cell may span lines. */
  readonly spansLines?: Delimiter;
  /** What was inferred, and could be wrong. */
  readonly warning?: string;
}

export type Asked = Wanted & Pick<LayoutOptions, 'inputFormat'>;

const CSV_NAME = /\.csv(\.\w{2,4})?$/i;
const AS_TEXT = '--input-format plain reads them as text';

export function detectLayout(sample: readonly string[], asked: Asked): Detected {
  const { name, count, inputFormat, columns, idColumn, header } = asked;
  const lines = sample.filter((line) => isFilled(line));
  const separator = count === 2 ? separatorOf(lines) : undefined;
  if (inputFormat === 'plain' || lines.length === 0)
    return { layout: { kind: 'lines', separator } };
  if (inputFormat === 'jsonl' || (!inputFormat && isJsonLines(lines, asked)))
    return { layout: jsonLayout(lines, asked) };
  const isTable = (inputFormat ?? columns ?? (header || undefined)) !== undefined;
  const id = isTable || separator === 'tab' ? undefined : idOf(lines, idColumn);
  if (id) {
    const warning =
      id === 'tab' && !idColumn ? `${name}: its lines start with ids; ${AS_TEXT}` : undefined;
    return { layout: { kind: 'lines', separator, id }, warning };
  }
  const delimiter = delimiterOf(sample, asked, isTable || idColumn !== undefined);
  if (delimiter === undefined) {
    return count === 1 && isQuotedColumn(lines)
      ? { layout: { kind: 'lines', quotes: true } }
      : { layout: { kind: 'lines', separator } };
  }
  const table = tableOf(sample, delimiter, inputFormat === 'tsv');
  const mayBePlain = !isTable && !idColumn && (delimiter === '\t' || delimiter === '|||');
  return (mayBePlain && asPlain(table, asked, separator)) || asCells(table, asked);
}

function share(lines: readonly string[], holds: (line: string) => boolean): number {
  return lines.filter(holds).length / lines.length;
}

/** Tabs separate only if most lines have one and lack `|||`: either may also stand inside the text. */
function separatorOf(lines: readonly string[]): Lines['separator'] {
  const withTabOnly = share(lines, (line) => !line.includes('|||') && line.trim().includes('\t'));
  return withTabOnly > share(lines, (line) => line.includes('|||')) ? 'tab' : '|||';
}

function idOf(lines: readonly string[], idColumn?: string): Lines['id'] {
  if (share(lines, (line) => TAGGED.test(line)) > 0.5) return 'tag';
  const rows = lines.map((line) => line.trimEnd().split('\t'));
  const { width } = usualWidth(rows.filter(({ length }) => length > 1));
  if (width !== 2 || rows.some(([first]) => first.includes('|||'))) return undefined;
  if (idColumn !== undefined) return idColumn === '1' ? 'tab' : undefined;
  const ids = rows.map(([first]) => first);
  const areIds = holdsNoText(rows, 0) && new Set(ids).size > ids.length / 2;
  return areIds && share(lines, (line) => line.includes('\t')) > 0.5 ? 'tab' : undefined;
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
  const { name, count, inputFormat } = asked;
  const declared = declaredDelimiter(sample[0]);
  if (declared ?? inputFormat === 'tsv') return declared ?? '\t';
  const lines = sample.filter((line) => isFilled(line));
  const [bars, tabs] = ['|||', '\t'].map((mark) => share(lines, (line) => line.includes(mark)));
  if (count === 1 && !isTable) {
    const rows = lines.map((line) => line.split('\t'));
    return tabs > 0.5 && holdsNoText(rows, 0) && guessColumns({ rows }, 1) ? '\t' : undefined;
  }
  if (!inputFormat && Math.max(bars, tabs) >= 0.5)
    return separatorOf(lines) === 'tab' ? '\t' : '|||';
  const [best] = (['\t', ';', ',', '|'] as const)
    .map((delimiter) => tableOf(sample, delimiter))
    .map((table) => ({ ...table, ...usualWidth(table.rows) }))
    .sort((a, b) => Number(b.width > 1) - Number(a.width > 1) || b.share - a.share);
  if (best.width < 2) return isTable ? ',' : undefined;
  if (isTable || best.delimiter === '\t' || (CSV_NAME.test(name) && bars < 0.1))
    return best.delimiter;
  // Running text has commas too, but not as many in each line, and a space after each.
  const isTight = share(lines, (line) => new RegExp(`\\S[${best.delimiter}]\\S`).test(line)) > 0.9;
  const isSheet =
    findHeader(best.rows, asked) >= 0 ? best.share > 0.5 : isTight && best.share > 0.9;
  return isSheet && bars < 0.1 ? best.delimiter : undefined;
}

interface Sampled extends Pick<Cells, 'delimiter' | 'quotes'>, Pick<Detected, 'spansLines'> {
  readonly rows: readonly string[][];
  /** Whether a line before the rows names the delimiter. */
  readonly declares: boolean;
}

function tableOf(
  sample: readonly string[],
  delimiter: Cells['delimiter'],
  isQuoted = false,
): Sampled {
  const declares = declaredDelimiter(sample[0]) !== undefined;
  const lines = sample.slice(Number(declares));
  const asText = { delimiter, declares, quotes: false, rows: lines.map((l) => l.split(delimiter)) };
  if (delimiter === '|||') return asText;
  const texts = rowsOf(lines, delimiter);
  const isCertain = isQuoted || delimiter !== '\t';
  // The sample may end inside a cell.
  const kinds = texts
    .map(quotingOf)
    .filter((kind, k) => kind !== 'text' || k < 100 || k + 10 < texts.length);
  if (!isCertain && kinds.includes('text')) return asText;
  const rows = texts.map((row) => cellsOf(row, delimiter) ?? row.split(delimiter));
  const spansLines = isCertain || kinds.includes('cells') ? delimiter : undefined;
  return { delimiter, declares, quotes: true, rows, spansLines };
}

/** Two sides around tabs or bars, where a line that has more is passed over. */
function asPlain(
  { rows: all, delimiter, quotes, spansLines, declares }: Sampled,
  { name, count }: Asked,
  separator: Lines['separator'],
): Detected | undefined {
  const rows = all.filter((cells) => cells.some(isFilled));
  const hasMore =
    rows.filter((cells) => cells.filter(isFilled).length > 2).length > rows.length / 2;
  const hasIds = holdsNoText(rows, 0);
  if (count === 1 || declares) return undefined;
  // The one line that a pipe has sent so far may just be a bad one.
  const mayBeWrong = delimiter === '|||' || rows.length === 1;
  const isWide = hasMore || (hasIds && rows.some(({ length }) => length > 2));
  if (isWide && (!mayBeWrong || guessColumns({ rows }, 2))) return undefined;
  const layout: Lines = { kind: 'lines', separator, quotes };
  const [first, second] = rows[0].map(headingOf);
  if (separator === 'tab' && first === 'source' && second === 'target') {
    const warning = `${name}: line 1 is read as a pair; --header leaves it out`;
    return { layout, spansLines, warning };
  }
  const hasOneSide = hasIds && rows.length > 2 && !holdsNoText(rows, 1);
  const warning = `${name}: its first column looks like ids, and is read as the source; -s and -t take a file for each side`;
  return { layout, spansLines, warning: hasOneSide ? warning : undefined };
}

function asCells({ rows: all, declares, spansLines, ...format }: Sampled, asked: Asked): Detected {
  const header = findHeader(all, asked);
  const table = { names: header < 0 ? undefined : all[header], rows: all.slice(header + 1) };
  const { texts, id } = chooseColumns(table, asked);
  const usual = table.names?.length ?? usualWidth(table.rows).width;
  // No tab gets into text unquoted, so further cells are harmless once the columns are certain.
  const isCertain = format.delimiter === '\t' && (asked.columns ?? table.names) !== undefined;
  const width = isCertain ? undefined : Math.max(usual, ...texts.map((column) => column + 1));
  const isGuess = !asked.columns && !table.names && usual > asked.count + Number(id !== undefined);
  const chosen = texts.map((column) => column + 1).join(' and ');
  return {
    layout: { kind: 'cells', ...format, texts, id, width },
    skipped: Number(declares) + header + 1,
    spansLines,
    warning: isGuess
      ? `${asked.name}: the text is taken from column${texts.length > 1 ? 's' : ''} ${chosen}; --columns picks others`
      : undefined,
  };
}
