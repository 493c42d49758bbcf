// What a table's columns hold, to judge by their cells alone.
import { fractionOf, type Rows } from '../../../runtime/files/cells.js';
import { codeIn } from '../../../runtime/files/headers.js';

/** A `label` is a language's code, or one of few values. An `id` may also be a score, an address or links. */
export type Kind = 'text' | 'label' | 'id';

/** One word with a digit, a key such as `menu.open`, a verse such as `1 Kings 2:3`, an address, or links. */
const ID = /^(\S*\d\S*|\w+([._]\w+)+|(\S+ ){1,3}\d+[:.]\d\S*|https?:\S+|(\d+[-?p]\d+\S* *)+)$/;
/** In a script without spaces, a sentence with a number in it is one word with a digit, too. */
const UNSPACED = /^(?!http)\S*\p{Lo}{2}\S*$/u;

export function isId(cell: string): boolean {
  const start = cell.trim().slice(0, 200);
  return ID.test(start) && !UNSPACED.test(start);
}

export function isCode(cell: string): boolean {
  return /^[a-z]{2,3}([-_]\w+)?$/.test(cell) && codeIn(cell) !== undefined;
}

export function filledCells(rows: Rows, column: number): string[] {
  return rows.map((cells) => cells.at(column)?.trim() ?? '').filter(Boolean);
}

export function hasPhrases(rows: Rows, column: number): boolean {
  return filledCells(rows, column).some((cell) => /\S\s+\S|\p{Lo}{6}/u.test(cell));
}

/** An empty column may still get text further down. */
export function kindsOf(rows: Rows, width: number): Kind[] {
  const columns = Array.from({ length: width }, (_, column) => filledCells(rows, column));
  const variety = columns.map((cells) => new Set(cells).size);
  const most = Math.max(...variety);
  return columns.map((cells, k) => {
    if (cells.length === 0) return 'text';
    if (fractionOf(cells, isId) >= 0.9) return 'id';
    const isRepeated =
      variety[k] === 1
        ? cells.length > 1 && most > 1
        : 5 * variety[k] <= Math.min(most, cells.length);
    return isRepeated || cells.every(isCode) ? 'label' : 'text';
  });
}
