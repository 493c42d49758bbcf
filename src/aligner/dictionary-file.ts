// Reads a dictionary as people type it, or as a spreadsheet saves it.
import { isUtf8 } from 'node:buffer';
import { adviceFor, NOT_VALID } from '../text/corpus/skipped-lines.js';
import { LexalignError, plural, quote } from '../errors.js';
import { headingOf, languageOf } from '../runtime/files/headers.js';
import type { InputOptions } from '../runtime/files/input.js';
import { LineReader } from '../runtime/files/line-reader.js';
import { ANY_NUMBER, readNumber } from '../runtime/options/option.js';
import { WEIGHTS, type DictionaryEntry } from '../table/dictionary.js';
import { dictionaryRows, type Row } from './dictionary-rows.js';

/** Not a comma that could mark thousands, as in 1,234. */
const DECIMAL_COMMA = /(?<=^0),|(?<=^\d+),(?!\d{3}$)/;
const MOST_TITLE_ROWS = 10;

interface Columns {
  source: number;
  target: number;
  weight?: number;
}

/** Rows of `source target [weight]`. Any separator but a space lets a side have several words. */
export async function readDictionary(
  path: string,
  options: InputOptions = {},
): Promise<DictionaryEntry[]> {
  const lines = LineReader.open(path, options);
  const all = dictionaryRows(await allLines(lines));
  const first = all.at(0)?.isPrior ? 0 : firstEntry(all);
  const rows = all.slice(first);
  const header = first > 0 && isHeader(all[first - 1], rows) ? all[first - 1].cells : [];
  const columns = columnsOf(rows, header);
  // A header says what its numbers are, and they may be pages or years.
  const heading = header.at(columns.weight ?? Infinity);
  if (heading && headingOf(heading) !== 'weight') {
    options.onWarning?.(
      `${lines.name}: the column ${quote(heading)} is not used; one headed "weight" would be`,
    );
    columns.weight = undefined;
  }
  const weightOf = ({ cells }: Row): string => cells[columns.weight ?? -1] ?? '';
  const hasCommas = rows.some((row) => DECIMAL_COMMA.test(weightOf(row)));
  const entries: DictionaryEntry[] = [];
  const halves: number[] = [];
  for (const row of rows) {
    const [source, target] = [columns.source, columns.target].map((k) => row.cells.at(k) ?? '');
    const text = weightOf(row);
    const weight = text ? readNumber(text.replace(DECIMAL_COMMA, '.'), WEIGHTS) : 1;
    // Beside decimal commas, a point may mark thousands.
    const isClear = !(hasCommas && text.includes('.')) && !(row.isTyped && row.cells.length > 3);
    if (source === '' || target === '') halves.push(row.line);
    else if (weight !== undefined && isClear) entries.push([source, target, weight]);
    else {
      const expected = 'a source word, a target word and perhaps a weight of 0 or more';
      throw lines.error(`${quote(row.text.trim())} is not ${expected}`, row.line);
    }
  }
  if (entries.length === 0 && halves.length > 0)
    throw lines.error('a side is empty, and no other line has a word pair', halves[0]);
  if (entries.length === 0) throw new LexalignError(`${lines.name}: no word pairs`);
  if (halves.length > 0) {
    const count = plural(halves.length, 'line');
    options.onWarning?.(
      `${lines.name}: skipped ${count} with an empty side, from line ${halves[0]}`,
    );
  }
  return entries;
}

async function allLines(lines: LineReader): Promise<string[]> {
  const texts: string[] = [];
  try {
    while (lines.next() || (await lines.refill())) {
      if (!isUtf8(lines.bytes.subarray(lines.start, lines.end)))
        throw lines.error(NOT_VALID + adviceFor(NOT_VALID));
      texts.push(lines.text());
    }
  } finally {
    await lines.close();
  }
  return texts;
}

function isNumber(cell = ''): boolean {
  return readNumber(cell.replace(/[,.]/g, ''), ANY_NUMBER) !== undefined;
}

/** After a header, or after titles that have one cell or an empty line below them. */
function firstEntry(rows: readonly Row[]): number {
  const top = rows.slice(0, MOST_TITLE_ROWS);
  const isTitle = ({ cells, isTyped }: Row): boolean =>
    isTyped
      ? cells.length !== 2 && !isNumber(cells[2])
      : cells.slice(1).every((cell) => cell === '');
  const startsTable = (k: number): boolean =>
    top.slice(0, k).every((row) => isTitle(row) || row.cells.includes('')) ||
    rows[k].line > rows[k - 1].line + 1;
  const header = top.findIndex((row, k) => startsTable(k) && isHeader(row, rows.slice(k + 1)));
  if (header >= 0) return header + 1;
  const first = rows.findIndex((row) => !isTitle(row));
  // Among typed rows, only an empty line tells a title from a mistake.
  const isSetOff =
    first > 0 && (!rows[first].isTyped || rows[first].line > rows[first - 1].line + 1);
  return isSetOff && first <= MOST_TITLE_ROWS ? first : 0;
}

/** "it" and "es" are languages' codes, but also a word pair. So codes need a further column's word. */
function isHeader({ cells, isTyped }: Row, below: readonly Row[]): boolean {
  const headings = cells.map(headingOf);
  const count = (...kinds: string[]): number => headings.filter((h) => kinds.includes(h)).length;
  if (count('source') > 0 && count('target') > 0) return true;
  const namesNumbers = (cell: string, k: number): boolean =>
    /\p{L}/u.test(cell) &&
    below.every((row) => !row.cells[k] || isNumber(row.cells[k])) &&
    (headings[k] === 'weight' || (!isTyped && below.some((row) => row.cells[k])));
  if (cells.some((cell, k) => k !== 1 && cells.length > 2 && namesNumbers(cell, k))) return true;
  // "French, français" is an entry, where both name the same language.
  const languages = cells.filter((_, k) => headings[k] === 'language').map(languageOf);
  return (
    new Set(languages).size > 1 ||
    (count('code') > 1 && cells.length > 2 && !isTyped && cells[0] === 'en')
  );
}

function columnsOf(rows: readonly Row[], header: readonly string[]): Columns {
  const headings = header.map(headingOf);
  const isNumeric = (k: number): boolean => {
    const cells = rows.map((row) => row.cells.at(k)).filter(Boolean);
    return cells.length > 0 && 2 * cells.filter(isNumber).length >= cells.length;
  };
  const hasIds = isNumeric(0) && !isNumeric(2) && rows.every(({ cells }) => cells.length > 2);
  const first = Number(headings[0] === 'id' || (hasIds && !rows[0].isTyped));
  const named = [headings.indexOf('source'), headings.indexOf('target')];
  const languages = [...headings.keys()].filter((k) => ['language', 'code'].includes(headings[k]));
  const [source, target] = [named, languages].find(
    (both) => both.length === 2 && !both.includes(-1),
  ) ?? [first, first + 1];
  const next = Math.max(source, target) + 1;
  const isWeight =
    rows.some(({ isTyped }) => isTyped) || (isNumeric(next) && headings[next] !== 'id');
  const weight = headings.includes('weight')
    ? headings.indexOf('weight')
    : isWeight
      ? next
      : undefined;
  return { source, target, weight };
}
