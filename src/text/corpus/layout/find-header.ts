// Finds a table's header, or refuses a first row that may be a header or a pair.
import { LexalignError, mention, quote } from '../../../errors.js';
import { isFilled, usualWidth, type Rows } from '../../../runtime/files/cells.js';
import {
  findName,
  headingOf,
  isFiller,
  languageOf,
  plainName,
} from '../../../runtime/files/headers.js';
import { filledCells, hasPhrases, isCode, isId, kindsOf } from './column-kinds.js';
import { sideNames, type Asked } from './layout.js';

const MOST_TITLE_ROWS = 20;

/** The header's row, or −1. Titles may stand above it. */
export function findHeader(rows: Rows, asked: Asked): number {
  const { columns = [], idColumn = '1', header, first } = asked;
  if (header === false) return -1;
  const top = rows.slice(0, MOST_TITLE_ROWS);
  const given = [...columns, idColumn].filter((name) => !/^\d+$/.test(name));
  const names = given.length > 0 ? given : (sideNames(first) ?? []);
  const named = top.findIndex((cells) => {
    const own = cells.map(plainName);
    return names.length > 0 && names.every((name) => own.includes(plainName(name)));
  });
  if (named >= 0) return named;
  const { width } = usualWidth(rows);
  const full = top.findIndex((cells) => cells.filter(isFilled).length >= Math.min(2, width));
  if (header === true || given.length > 0 || full < 0) return full;
  // Below the first full row, a header must be set off by an empty row, or follow names of groups.
  const lower = top.findIndex(
    (cells, k) => k > full && top[k - 1].filter(isFilled).length < width && namesBothSides(cells),
  );
  if (lower >= 0) return lower;
  const verdict = isHeader(top[full], rows.slice(full + 1));
  // In doubt, a later shard has no header if the first shard had none.
  if (verdict !== undefined || (first && !sideNames(first))) return verdict ? full : -1;
  throw new LexalignError(
    `${asked.name}: the row ${quote(top[full].join(', '))} may be a header or a pair; ` +
      `${mention('header')} leaves it out, and ${mention('header', false)} aligns it`,
  );
}

function namesBothSides(cells: readonly string[]): boolean {
  if (['source', 'target'].every((role) => findName(cells, role) !== undefined)) return true;
  const languages = new Set(cells.map(languageOf).filter(Boolean));
  return languages.size > 1 && languages.has(languageOf('en'));
}

/** Undefined if the row may be a header or a pair. */
function isHeader(row: readonly string[], below: Rows): boolean | undefined {
  const cells = row.map((cell) => cell.trim());
  const kinds = kindsOf(below, cells.length);
  const hasSentences = cells.some((_, k) => kinds[k] === 'text' && hasPhrases(below, k));
  // A word above a column of ids is its name. pandas leaves that of its first column empty.
  const namesIds = (cell: string, k: number): boolean =>
    kinds[k] === 'id' &&
    (headingOf(cell) === 'id' ||
      (below.length > 2 &&
        !isId(cell) &&
        (cell !== '' || k === 0) &&
        filledCells(below, k).every(isId)));
  if (hasSentences && isNumbering(cells.filter(Boolean))) return true;
  if (kinds.includes('text') && cells.some(namesIds)) return true;
  const sides = cells.filter((cell, k) => kinds[k] === 'text' || !isCode(cell));
  if (namesBothSides(sides)) return true;
  const names = sides.filter(isName);
  // "French, français" is a pair, since both name one language, and so is "de, la" among other words.
  if (new Set(names.map((cell) => languageOf(cell) ?? cell)).size > 1)
    return hasSentences || !names.every(isCode);
  const areShort = cells.every(
    (cell, k) => kinds[k] === 'text' && /^[\p{L}\p{M}_-]+( \S+)?$/u.test(cell),
  );
  return hasSentences && areShort && names.length === 1 ? undefined : false;
}

/** A language's code has no capital, as the words "No" and "It" have. */
function isName(cell: string): boolean {
  return isFiller(cell) || (headingOf(cell) !== 'other' && !/^[A-Z][a-z]{1,2}$/.test(cell));
}

/** As in `0,1`, `Column1,Column2` and `Text A,Text B`. */
function isNumbering(cells: readonly string[]): boolean {
  const counts = (marks: string): boolean =>
    cells.every((cell, k) => cell === cells[0].slice(0, -1) + marks[k]);
  return cells.length > 1 && ['0123456789', '123456789', 'ABCDEFGHI'].some(counts);
}
