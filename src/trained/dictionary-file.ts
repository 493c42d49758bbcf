// Reads a dictionary as people type it, or as a spreadsheet saves it.
import { LexalignError, plural, quote } from '../errors.js';
import type { InputOptions } from '../files/input.js';
import { LineReader } from '../files/line-reader.js';
import { readNumber } from '../options/option.js';
import { WEIGHTS, type DictionaryEntry } from '../table/dictionary.js';

interface Row {
  /** From 1. */
  line: number;
  text: string;
}

type Split = (text: string) => string[];

/** Not a comma that could mark thousands, as in 1,234. */
const DECIMAL_COMMA = /(?<=^0),|(?<=^\d+),(?!\d{3}$)/;

/** Lines of `source target [weight]`. Any separator but a space lets a side have several words. */
export async function readDictionary(
  path: string,
  options: InputOptions = {},
): Promise<DictionaryEntry[]> {
  const lines = LineReader.open(path, options);
  const rows = await readRows(lines);
  const split = splitFor(rows.map(({ text }) => text));
  const hasCommas = rows.some(({ text }) => DECIMAL_COMMA.test(split(text).at(2) ?? ''));
  const entries: DictionaryEntry[] = [];
  const halves: number[] = [];
  for (const [k, { line, text }] of rows.entries()) {
    const fields = split(text);
    // Beside decimal commas, a point may mark thousands.
    const entry = hasCommas && fields.at(2)?.includes('.') ? undefined : entryOf(fields);
    if (fields.every((field) => field === '')) continue;
    if (fields[0] === '' || fields[1] === '') halves.push(line);
    else if (entry) entries.push(entry);
    else if (k > 0 || rows.length === 1 || !isHeader(fields)) {
      const expected = 'a source word, a target word and perhaps a weight of 0 or more';
      throw lines.error(`${quote(text.trim())} is not ${expected}`, { number: line, text });
    }
  }
  if (entries.length === 0) throw new LexalignError(`${lines.name}: no word pairs`);
  if (halves.length > 0) {
    const count = plural(halves.length, 'line');
    options.onWarning?.(
      `${lines.name}: skipped ${count} with an empty side, from line ${halves[0]}`,
    );
  }
  return entries;
}

async function readRows(lines: LineReader): Promise<Row[]> {
  const rows: Row[] = [];
  try {
    while (lines.next() || (await lines.refill())) {
      const text = lines.text();
      if (/[^ \t]/.test(text)) rows.push({ line: lines.number, text });
    }
  } finally {
    await lines.close();
  }
  return rows;
}

/** Commas and semicolons are words too, or parts of numbers, so they separate only where the lines agree. */
function splitFor(texts: string[]): Split {
  const hasColumns = texts.some((text) => /[^ \t] *\t[ \t]*[^ \t]/.test(text));
  const typed: Split = (text) => {
    if (text.includes('|||')) return text.split('|||').map((field) => field.trim());
    if (hasColumns && text.includes('\t')) return text.split(/\t+/).map(cellText);
    return text.match(/[^ \t]+/g) ?? [];
  };
  if (hasColumns || texts.some((text) => text.includes('|||'))) return typed;
  const isTyped = texts.every((text) => entryOf(typed(text)));
  const mark = [';', ','].find((mark) => {
    const besideWord = new RegExp(`[^\\s\\d]${mark}|${mark}[^\\s\\d]`);
    if (isTyped) return texts.every((text) => besideWord.test(text));
    return 2 * texts.filter((text) => text.includes(mark)).length > texts.length;
  });
  if (mark === undefined) return typed;
  const cell = new RegExp(`(?:^|${mark})( *"(?:[^"]|"")*" *(?=${mark}|$)|[^${mark}]*)`, 'g');
  return (text) => Array.from(` ${text}`.matchAll(cell), ([, field]) => cellText(field));
}

function cellText(cell: string): string {
  const text = cell.trim();
  return /^"(?:[^"]|"")+"$/.test(text) ? text.slice(1, -1).replaceAll('""', '"') : text;
}

function entryOf([source, ...others]: string[]): DictionaryEntry | undefined {
  const [target, weightText, ...rest] = [others.at(0), ...others.slice(1)];
  const weight = weightText ? readNumber(weightText.replace(DECIMAL_COMMA, '.'), WEIGHTS) : 1;
  if (target === undefined || weight === undefined || rest.some(Boolean)) return undefined;
  return [source, target, weight];
}

/** As in "source, target, weight". */
function isHeader(fields: string[]): boolean {
  return /^(weight|count|freq|prob|score)/i.test(fields.at(2) ?? '');
}
