// JSON Lines: a record on each line, whose fields are named by their paths.
import { LexalignError, mention, quote } from '../../../errors.js';
import { fractionOf } from '../../../runtime/files/cells.js';
import { chooseColumns } from './choose-columns.js';
import type { Asked, Json } from './layout.js';

export const MOST_DEPTH = 100;
/** Further fields are not offered as columns. */
const MOST_FIELDS = 1000;

/** Undefined unless the line is a JSON object or array. */
export function recordOf(line: string): object | undefined {
  try {
    // Files that were joined can each start with a byte-order mark, which `trim` removes.
    const value: unknown = JSON.parse(line.trim());
    return typeof value === 'object' && value !== null ? value : undefined;
  } catch {
    return undefined;
  }
}

export function isTooDeep(value: unknown, room = MOST_DEPTH): boolean {
  if (typeof value !== 'object' || value === null) return false;
  return room === 0 || Object.values(value).some((inner) => isTooDeep(inner, room - 1));
}

export function valueAt(record: object, path: readonly string[]): unknown {
  let value: unknown = record;
  for (const key of path) {
    if (typeof value !== 'object' || value === null || !Object.hasOwn(value, key)) return undefined;
    value = (value as Record<string, unknown>)[key];
  }
  return value;
}

/** A double would round an id of many digits, so that becomes a string. */
export function idAt(line: string, record: object, path: readonly string[]): unknown {
  const id = valueAt(record, path);
  if (!Number.isInteger(id) || Number.isSafeInteger(id)) return id;
  const quoted = line.replace(/"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/g, (item) =>
    item.startsWith('"') ? item : `"${item}"`,
  );
  return valueAt(recordOf(quoted) ?? {}, path);
}

export function isJsonLines(lines: readonly string[], { name, count }: Asked): boolean {
  const start = count === 2 ? /^\s*(\{\s*"|\[\s*["[])/ : /^\s*\{\s*"/;
  const records = lines.filter((line) => start.test(line) && recordOf(line));
  if (2 * records.length >= lines.length) return true;
  const text = lines.slice(0, 3).join('\n');
  if (/^\s*(\[\s*\{\s*"|\[\n\s*\[|\{\n\s*")/.test(text) && !text.includes('|||')) {
    throw new LexalignError(
      `${name} is one JSON value, and not one on each line; jq -c '.[]' writes an array that way`,
    );
  }
  return records.length > 0 && /\.(jsonl?|ndjson)(\.\w{2,4})?$/i.test(name);
}

export function jsonLayout(lines: readonly string[], wanted: Asked): Json {
  const records = lines.flatMap((line) => [recordOf(line)].filter((r) => r !== undefined));
  if (records.length === 0) throw new LexalignError(`${wanted.name} has no line of JSON`);
  const deep = records.findIndex((record) => isTooDeep(record));
  if (deep >= 0) throw new LexalignError(`${wanted.name} has ${TOO_DEEP}`);
  const byName = new Map<string, string[]>();
  for (const path of records.flatMap((record) => pathsIn(record))) {
    if (byName.size < MOST_FIELDS) byName.set(path.join('.'), path);
  }
  const paths = [...byName.values()];
  const rows = records.map((record) => paths.map((path) => cellOf(valueAt(record, path))));
  const names = Array.isArray(records[0]) ? undefined : [...byName.keys()];
  const { texts, id } = chooseColumns({ names, rows }, wanted);
  for (const path of wanted.inputFormat ? [] : texts.map((k) => paths[k])) {
    const items = records
      .map((record) => valueAt(record, path))
      .filter(Array.isArray)
      .flat();
    if (!(fractionOf(items, (item) => /\S \S/.test(String(item))) > 0.5)) continue;
    throw new LexalignError(
      `${wanted.name}: ${quote(path.join('.'))} has lists of sentences, and not of tokens; make ` +
        `each a string, or take each item for one token with ${mention('inputFormat', 'jsonl')}`,
    );
  }
  return { kind: 'json', texts: texts.map((k) => paths[k]), id: id?.map((k) => paths[k]) };
}

export const TOO_DEEP = `JSON that is nested deeper than the limit of ${MOST_DEPTH}`;

/** An array inside a record is a side's tokens, and has no fields. */
function pathsIn(record: object, before: readonly string[] = []): string[][] {
  return Object.entries(record).flatMap(([key, value]: [string, unknown]) =>
    typeof value === 'object' && value !== null && !Array.isArray(value)
      ? pathsIn(value, [...before, key])
      : [[...before, key]],
  );
}

function cellOf(value: unknown): string {
  if (Array.isArray(value)) return value.filter((item) => typeof item === 'string').join(' ');
  return typeof value === 'string' || typeof value === 'number' ? String(value) : '';
}
