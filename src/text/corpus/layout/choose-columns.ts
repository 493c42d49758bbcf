// Finds the columns of a table that hold its sides. Their cells count for more than their names.
import { either, LexalignError, mention, quote, UsageError } from '../../../errors.js';
import { usualWidth, type Rows } from '../../../runtime/files/cells.js';
import {
  findName,
  headingOf,
  isFiller,
  languageOf,
  plainName,
} from '../../../runtime/files/headers.js';
import { filledCells, hasPhrases, isCode, kindsOf } from './column-kinds.js';
import { sideNames, type Asked } from './layout.js';

export interface Table {
  readonly names?: readonly string[];
  readonly rows: Rows;
}

export function chooseColumns(table: Table, asked: Asked): { texts: number[]; id?: number[] } {
  const { name, count, columns, idColumn } = asked;
  const id =
    idColumn === undefined ? undefined : columnNamed(idColumn, mention('idColumn'), table, name);
  const texts =
    asInFirstShard(table, asked) ??
    columns?.map((column) => columnNamed(column, mention('columns'), table, name)) ??
    guessColumns(table, count, id);
  const hint = `${either('--columns A,B', 'columns: [A, B]', 'columns')} picks the source and the target, and ${either('-s and -t take', '{ source, target } takes')} a file for each`;
  if (!texts) throw new LexalignError(`${name} has ${describe(table)}; ${hint}`);
  return { texts, id: id === undefined ? keyOf(table, texts) : [id] };
}

/** The columns that have the names of the first shard's sides. Without a header: the same columns, if the table is as wide. */
function asInFirstShard(table: Table, { first }: Asked): number[] | undefined {
  const { names } = table;
  if (!names)
    return first?.kind === 'cells' && first.width === widthOf(table) ? [...first.texts] : undefined;
  const found = sideNames(first)?.map((side) => findName(names, side));
  return found?.every((column) => column !== undefined) && new Set(found).size === found.length
    ? found
    : undefined;
}

/** The ids before the text in a file of one side, such as its book, chapter and verse. */
function keyOf({ rows }: Table, texts: readonly number[]): number[] | undefined {
  if (texts.length > 1) return undefined;
  const before = Array.from({ length: texts[0] }, (_, column) => column);
  const kinds = kindsOf(rows, texts[0] + 1);
  const key = before.filter((k) => kinds[k] !== 'text' && !filledCells(rows, k).every(isCode));
  return key.some((k) => kinds[k] === 'id') ? key : undefined;
}

function widthOf({ names, rows }: Table): number {
  return names?.length ?? usualWidth(rows).width;
}

/** The `count` columns that hold the sides, or undefined unless exactly one choice is plausible. */
export function guessColumns(table: Table, count: number, id?: number): number[] | undefined {
  const { names, rows } = table;
  const kinds = kindsOf(rows, widthOf(table));
  const isUsed = (k: number): boolean => filledCells(rows, k).length > 0;
  const all = [...kinds.keys()].filter((k) => k !== id);
  const named = names ? namedSides(names, all, count) : [];
  const filled = all.filter((k) => isUsed(k) || named.flat().includes(k));
  const texts = filled.filter((k) => kinds[k] === 'text');
  const withoutKeys = texts.filter(
    (k) => headingOf(names?.[k] ?? '') !== 'id' || hasPhrases(rows, k),
  );
  // Labels and ids can be sides only where the table has too few columns of text.
  const pools = [withoutKeys, texts, filled.filter((k) => kinds[k] !== 'id'), filled];
  const pool = pools.find(({ length }) => length >= count) ?? all;
  const choices = names && named.length > 0 ? namedSides(names, pool, count) : [pool];
  // Repeated sentences are text, but ids or codes are no translation of text.
  const isNoSide = (k: number): boolean =>
    kinds[k] === 'id' || (kinds[k] === 'label' && !hasPhrases(rows, k));
  const isText = (k: number): boolean =>
    texts.includes(k) && isUsed(k) && rows.length > (hasPhrases(rows, k) ? 1 : 2);
  const sides = choices.length === 1 ? choices[0] : [];
  return sides.length === count && !(sides.some(isNoSide) && sides.some(isText))
    ? sides
    : undefined;
}

/** Each choice of sides among `columns` that their names suggest. */
function namedSides(
  names: readonly string[],
  columns: readonly number[],
  count: number,
): number[][] {
  const headed = (role: string): number[] => columns.filter((k) => headingOf(names[k]) === role);
  const [fillers, languages] = [isFiller, languageOf].map((holds) =>
    columns.filter((k) => holds(names[k])),
  );
  if (count === 1) return (languages.length > 0 ? languages : fillers).map((k) => [k]);
  const sources = [...headed('source'), ...fillers];
  const byRole = sources.flatMap((source) => headed('target').map((target) => [source, target]));
  const byLanguage = languages.flatMap((source, k) =>
    languages.slice(k + 1).map((target) => [source, target]),
  );
  return byRole.length > 0 ? byRole : byLanguage;
}

/** A JSON field may go by the end of its path, and a language by any of its names. */
function columnNamed(name: string, flag: string, table: Table, file: string): number {
  const names = table.names ?? [];
  const width = table.rows.reduce((most, { length }) => Math.max(most, length), names.length);
  if (/^\d+$/.test(name) && Number(name) > 0 && Number(name) <= width) return Number(name) - 1;
  const ending = [...names.keys()].filter((k) =>
    plainName(names[k]).endsWith(`.${plainName(name)}`),
  );
  const whole = names.includes(name) ? names.indexOf(name) : findName(names, name);
  if (whole !== undefined || ending.length === 1) return whole ?? ending[0];
  const found = ending.length > 1 ? 'more than one column' : 'no column';
  throw new UsageError(`${flag}: ${file} has ${found} ${quote(name)}; it has ${describe(table)}`);
}

function describe(table: Table): string {
  const width = widthOf(table);
  const cells = table.names ?? table.rows.find(({ length }) => length === width) ?? [];
  const list = cells.slice(0, 8).map(quote).join(', ') + (cells.length > 8 ? ', …' : '');
  return table.names ? `the columns ${list}` : `rows such as ${list}`;
}
