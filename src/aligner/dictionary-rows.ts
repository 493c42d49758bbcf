// Splits a dictionary's lines into cells, by whatever separates them.
import { cellsOf, declaredDelimiter, isFilled, quotingOf, rowsOf } from '../runtime/files/cells.js';
import type { Delimiter } from '../runtime/files/cells.js';
import { withoutFormulaGuard } from './lexicon-formats.js';

export interface Row {
  /** From 1. */
  readonly line: number;
  readonly text: string;
  readonly cells: readonly string[];
  /** Whether spaces separate its cells. */
  readonly isTyped: boolean;
  /** A priors file has no header, whatever its first words are. */
  readonly isPrior?: boolean;
}

/** Not "#" itself beside its translation, nor two hashtags. */
const COMMENT = /^\s*(#+|\/\/)(?![\t,;]| *\|\|\|| +[^\p{L}\s]+\s*(\d\S*)?$|\S+[\s,;]+#)/u;
/** An eflomal priors file has `LEX⇥source⇥target⇥count`, and these rows of jumps and fertilities. */
const PRIORS = /^(LEX|HMM[FR]|FER[FR])\t/;

/** Without comments and empty rows. */
export function dictionaryRows(all: readonly string[]): Row[] {
  const declared = declaredDelimiter(all[0]);
  const lines = all.map((text, k) => (COMMENT.test(text) || (declared && k === 0) ? '' : text));
  const filled = lines.filter((text) => isFilled(text));
  if (filled.every((text) => PRIORS.test(text))) {
    const lexical = lines.map((text) => (text.startsWith('LEX') ? text.slice(4) : ''));
    return numbered(lexical, (text) => ({ cells: text.split('\t'), isTyped: false })).map(
      (row) => ({ ...row, isPrior: true }),
    );
  }
  const delimiter = declared ?? delimiterOf(filled);
  if (delimiter === undefined) return numbered(lines, typedRow);
  const rows =
    delimiter === '\t' && filled.some((text) => quotingOf(text) === 'text' && !opensCell(text))
      ? lines
      : rowsOf(lines, delimiter);
  const sheet = numbered(rows, (text) => sheetRow(text, delimiter));
  return delimiter === '\t' && isLinedUp(sheet)
    ? sheet.map((row) => ({ ...row, cells: withoutGap(row.cells) }))
    : sheet;
}

/** As the first or last line of a quoted cell of several lines does. */
function opensCell(text: string): boolean {
  return /(^|\t)"[^"\s][^"]*$|^[^"]*[^"\s]"(\t|$)/.test(text);
}

function numbered(
  texts: readonly string[],
  split: (text: string) => Pick<Row, 'cells' | 'isTyped'>,
): Row[] {
  let line = 1;
  const rows = texts.map((text) => {
    const row = { line, text, ...split(text) };
    line += text.split('\n').length;
    return row;
  });
  return rows.filter(({ cells }) => cells.some(Boolean));
}

function typedRow(text: string): Pick<Row, 'cells' | 'isTyped'> {
  if (text.includes('|||'))
    return { cells: text.split('|||').map((cell) => cell.trim()), isTyped: false };
  return { cells: text.match(/[^ \t\r]+/g) ?? [], isTyped: true };
}

function sheetRow(text: string, delimiter: Delimiter): Pick<Row, 'cells' | 'isTyped'> {
  // Before a weight of its own cell, `|||` is a word.
  const hasBars = text.includes('|||') && !/^[^\t]+\t[^\t]+\t[\d.,e-]+(\t|$)/.test(text);
  if (delimiter === '\t' && (!text.includes('\t') || hasBars)) return typedRow(text);
  const isQuoted = delimiter !== '\t' || quotingOf(text) === 'cells';
  const cells = (isQuoted ? cellsOf(text, delimiter) : undefined) ?? text.split(delimiter);
  return { cells: cells.map((cell) => withoutFormulaGuard(cell.trim())), isTyped: false };
}

/** Commas and semicolons are words too, or parts of numbers, so they separate only where the lines agree. */
function delimiterOf(texts: readonly string[]): Delimiter | undefined {
  const share = (holds: (text: string) => boolean): number =>
    texts.filter(holds).length / texts.length;
  const areTyped = share((text) => /^\s*\S+[ \t]+\S+([ \t]+[\d.,eE+-]+)?\s*$/.test(text)) === 1;
  const marks = ([';', ','] as const).map((mark) => {
    const besideWord = new RegExp(`[^\\s\\d]${mark}|${mark}[^\\s\\d]`);
    return {
      mark,
      share: share((text) => (areTyped ? besideWord.test(text) : text.includes(mark))),
    };
  });
  const tabs = share((text) => /[^ \t] *\t[ \t]*[^ \t]/.test(text));
  const found = marks.find((own) => (areTyped ? own.share === 1 : own.share > 0.5));
  if (tabs >= 0.5 || (tabs > 0 && !(found && found.share > 0.9))) return '\t';
  const bars = share((text) => text.includes('|||'));
  return bars === 0 || (bars < 1 && found?.share === 1) ? found?.mark : undefined;
}

/** A sheet's rows all have as many tabs. Someone who lines words up types one or several. */
function isLinedUp(rows: readonly Row[]): boolean {
  const hasNotes = rows.some(({ cells }) => cells.filter((cell) => /\p{L}/u.test(cell)).length > 2);
  const isRagged = rows.some(({ cells }) => cells.length !== rows[0].cells.length);
  return rows.every(({ cells }) => cells[1] === '') || (isRagged && !hasNotes);
}

/** A number alone after the gap is the weight of a row that has no target. */
function withoutGap(cells: readonly string[]): readonly string[] {
  const rest = cells.slice(1).filter(Boolean);
  const isWeight =
    cells[1] === '' && rest.length === 1 && /^[\d.,]+$/.test(rest[0]) && /\p{L}/u.test(cells[0]);
  return isWeight || rest.length === 0 ? cells : [cells[0], ...rest];
}
