// Finds a table's header, and the columns that hold its text.
import { LexalignError, quote, UsageError } from '../../errors.js';
import { isFilled, usualWidth } from '../../files/cells.js';
import { headingOf, plainName, type Heading } from '../../files/headers.js';

/** What is asked of one file. */
export interface Wanted {
  readonly name: string;
  /** Two, or one for a file of one side. */
  readonly count: number;
  readonly columns?: readonly string[];
  readonly idColumn?: string;
  readonly header?: boolean;
}

export interface Table {
  readonly names?: readonly string[];
  readonly rows: readonly (readonly string[])[];
}

const MOST_TITLE_ROWS = 20;
/** One word with a digit, a verse such as `1 Kings 2:3`, an address, or links. */
const NO_TEXT = /^(\S*\d\S*|(\S+ ){1,3}\d+[:.]\d\S*|https?:\S+|(\d+[-?p]\d+\S* *)+)$/;

function isNumber(name: string): boolean {
  return /^\d+$/.test(name);
}

/** The header's row, or −1. Titles may stand above it. */
export function findHeader(
  rows: Table['rows'],
  { columns = [], idColumn, ...wanted }: Wanted,
): number {
  if (wanted.header === false) return -1;
  const top = rows.slice(0, MOST_TITLE_ROWS);
  const names = [...columns, idColumn ?? '1'].filter((name) => !isNumber(name)).map(plainName);
  const named = top.findIndex((cells) => {
    const own = cells.map(plainName);
    return names.length > 0 && names.every((name) => own.includes(name));
  });
  if (named >= 0) return named;
  const { width } = usualWidth(rows);
  const first = top.findIndex((cells) => cells.filter(isFilled).length >= Math.min(2, width));
  if (wanted.header === true || names.length > 0 || first < 0) return first;
  // Below the first full row, a header must be set off by an empty row, or follow names of groups.
  return top.findIndex(
    (cells, k) =>
      (k === first || (k > first && top[k - 1].filter(isFilled).length < width)) &&
      isHeader(cells, rows.slice(k + 1), k === first),
  );
}

function isHeader(cells: readonly string[], below: Table['rows'], isFirst: boolean): boolean {
  const headings = cells.map(headingOf);
  const count = (...kinds: Heading[]): number => headings.filter((h) => kinds.includes(h)).length;
  if (count('source') > 0 && count('target') > 0) return true;
  if (!isFirst) return count('id') > 0 && count('language', 'code') > 1;
  const hasPhrases = below.some((row) => row.some((cell) => /\S \S/.test(cell)));
  const differ = new Set(cells.map(plainName)).size > 1;
  if (differ && count('language', 'code') > 1) {
    if (count('language', 'id') > 0 || hasPhrases || cells.some((c) => plainName(c) === 'en'))
      return true;
  }
  // A name above a column of numbers or ids.
  return cells.some(
    (cell, column) =>
      !/\d/.test(cell) &&
      (headings[column] === 'id' || (isFilled(cell) && below.length > 2)) &&
      holdsNoText(below, column, 1),
  );
}

function filledCells(rows: Table['rows'], column: number): string[] {
  return rows.map((cells) => cells.at(column)?.trim() ?? '').filter(Boolean);
}

/** Whether at least this `share` of its cells are ids, numbers and the like. */
export function holdsNoText(rows: Table['rows'], column: number, share = 0.9): boolean {
  const cells = filledCells(rows, column);
  const others = cells.filter((cell) => NO_TEXT.test(cell.slice(0, 200)));
  return cells.length > 0 && others.length >= share * cells.length;
}

/** Undefined if the table does not show which they are. */
export function guessColumns(
  { names, rows }: Table,
  count: number,
  id?: number,
): number[] | undefined {
  const width = names?.length ?? rows.reduce((most, { length }) => Math.max(most, length), 0);
  const all = Array.from({ length: width }, (_, column) => column).filter((k) => k !== id);
  const headings = names?.map((name) => headingOf(name.replace(/.*\./, '')));
  const headed = (...kinds: Heading[]): number[] =>
    all.filter((column) => headings && kinds.includes(headings[column]));
  const texts = all.filter((column) => {
    const cells = filledCells(rows, column);
    const isConstant = cells.length > 2 && new Set(cells).size === 1 && !/\s/.test(cells[0]);
    return cells.length > 0 && !isConstant && !holdsNoText(rows, column);
  });
  const usual = names ? width : usualWidth(rows).width;
  const choices = [
    headed('source').length === 1 ? [...headed('source'), ...headed('target')] : [],
    headed('language', 'code'),
    texts.filter((column) => headings?.[column] !== 'id'),
    texts.filter((column) => column < usual),
    all.filter((column) => column < usual && !holdsNoText(rows, column)),
    all.filter((column) => column < usual),
  ];
  return choices.find(({ length }) => length === count);
}

export function chooseColumns(table: Table, wanted: Wanted): { texts: number[]; id?: number } {
  const { name, count, columns, idColumn } = wanted;
  const id = idColumn === undefined ? undefined : columnNamed(idColumn, '--id-column', table, name);
  const texts =
    columns?.map((column) => columnNamed(column, '--columns', table, name)) ??
    guessColumns(table, count, id);
  if (texts) return { texts, id };
  throw new LexalignError(
    `${name} has ${describe(table)}; --columns A,B picks the source and the target`,
  );
}

/** A JSON field may go by the end of its path. */
function columnNamed(name: string, flag: string, table: Table, file: string): number {
  const names = table.names?.map(plainName) ?? [];
  const width = table.rows.reduce((most, { length }) => Math.max(most, length), names.length);
  const matches = [
    isNumber(name) && Number(name) > 0 && Number(name) <= width ? [Number(name) - 1] : [],
    [...names.keys()].filter((k) => table.names?.[k] === name),
    [...names.keys()].filter((k) => names[k] === plainName(name)),
    [...names.keys()].filter((k) => names[k].endsWith(`.${plainName(name)}`)),
  ].find(({ length }) => length > 0);
  if (matches?.length === 1) return matches[0];
  const found = matches ? 'more than one column' : 'no column';
  throw new UsageError(`${flag}: ${file} has ${found} ${quote(name)}; it has ${describe(table)}`);
}

function describe({ names, rows }: Table): string {
  const { width } = usualWidth(rows);
  const cells = names ?? rows.find(({ length }) => length === width) ?? [];
  const list = cells.slice(0, 8).map(quote).join(', ') + (cells.length > 8 ? ', …' : '');
  return names ? `the columns ${list}` : `rows such as ${list}`;
}
