// What spaCy, Prodigy, doccano and Label Studio export: records of a text, with spans anywhere inside.
import { isTooDeep, recordOf, TOO_DEEP, valueAt } from '../../text/corpus/layout/json-records.js';
import { inCodePoints, spacedWords } from '../../text/corpus/raw-side.js';
import { LexalignError, mention } from '../../errors.js';
import { turned, type Linked, type ProjectOptions, type Range } from './sentence.js';
import { projectSpans, rangeOf } from './spans.js';

type Fields = Record<string, unknown>;

/** In most tools, in Label Studio's tasks, in older doccano, and in spaCy's `[text, { entities }]`. */
const TEXT_PATHS = ['text', 'data.text', 'data', '0'];
/** These describe the original's own words, and have no place in a translation. */
const LEFT_OUT = ['sents', 'words', 'spaces', 'underscore_token', 'underscore_span'];

/** The file is one JSON array, one record, or JSON Lines. */
export function recordsIn(file: string, name: string): { records: object[]; isArray: boolean } {
  const whole = recordOf(file);
  const isArray = Array.isArray(whole) && typeof whole[0] !== 'string';
  const lines = (): unknown[] =>
    file
      .split('\n')
      .filter((line) => line.trim())
      .map(recordOf);
  const records: unknown[] = isArray ? whole : whole ? [whole] : lines();
  const bad = records.findIndex((own) => typeof own !== 'object' || !own || isTooDeep(own));
  if (bad < 0) return { records: records as object[], isArray };
  const cause = isTooDeep(records[bad]) ? TOO_DEEP : 'no JSON object';
  throw new LexalignError(`${name}, record ${bad + 1}: ${cause}`);
}

/** The path of a record's text, and the text. */
export function textIn(record: object, given?: string): { path: string[]; text: string } {
  for (const name of given === undefined ? TEXT_PATHS : [given]) {
    for (const path of [[name], name.split('.')]) {
      const text = valueAt(record, path);
      if (typeof text === 'string') return { path, text };
    }
  }
  throw new LexalignError(
    `it has no text at ${given ?? 'text or data.text'}; ${mention('columns')} names the field`,
  );
}

/**
 * The record as it would be for the translation. Each list of spans is projected by itself, and loses
 * those that get no place. So does a relation between such spans.
 */
export function projectExport(
  record: object,
  path: readonly string[],
  pair: readonly [string, string],
  alignment: Linked,
  options: ProjectOptions,
): object {
  const confidences: number[] = [];
  const dropped = new Set<unknown>();
  const [, text] = turned(pair, options);
  const [, places] = turned([alignment.sourceSpans, alignment.targetSpans], options);

  function withSpans(list: unknown[]): unknown[] {
    const given = list.filter(isSpan);
    const found = projectSpans(pair, alignment, given, { ...options, inCodePoints: true });
    return list.flatMap((item) => {
      const k = given.indexOf(item);
      if (k < 0) return [translated(item)];
      if (found.spans[k]) confidences.push(found.confidences[k]);
      else dropped.add((item as Fields).id ?? null);
      return found.spans[k] ? [found.spans[k]] : [];
    });
  }
  function translated(value: unknown): unknown {
    if (typeof value !== 'object' || value === null) return value;
    if (Array.isArray(value)) return value.some(isSpan) ? withSpans(value) : value.map(translated);
    const kept = Object.entries(value).filter(([key]) => !LEFT_OUT.includes(key));
    return Object.fromEntries(
      kept.map(([key, inner]) => [
        key,
        key === 'tokens' ? tokensLike(inner, text, places) : translated(inner),
      ]),
    );
  }

  const isLoose = (item: Fields | null): boolean =>
    dropped.has(item?.from_id) || dropped.has(item?.to_id);
  const result = JSON.parse(
    JSON.stringify(translated(record), (_, value: unknown) =>
      Array.isArray(value) ? value.filter((item: Fields | null) => !isLoose(item)) : value,
    ),
  ) as Fields;
  (valueAt(result, path.slice(0, -1)) as Fields)[path[path.length - 1]] = text;
  // spaCy refuses any field that it does not know in `[text, { entities }]`.
  return Array.isArray(result) ? result : { ...result, confidences };
}

/** Two bare numbers could be anything, so a list needs its label too. */
function isSpan(item: unknown): boolean {
  return rangeOf(item) !== undefined && (!Array.isArray(item) || typeof item[2] === 'string');
}

/** spaCy wants the tokens of the text, and no character between them but white space. */
function tokensLike(given: unknown, text: string, tokens: readonly Range[] = []): unknown[] {
  const cuts = [...new Set([0, ...tokens.flat(), text.length])];
  const places = cuts
    .slice(1)
    .flatMap((to, k) =>
      spacedWords(text.slice(cuts[k], to)).map(({ start, end }): [number, number] => [
        cuts[k] + start,
        cuts[k] + end,
      ]),
    );
  const sample: unknown = Array.isArray(given) ? given[0] : undefined;
  return inCodePoints(text, places).map(([start, end], id) => {
    const token = text.slice(...places[id]);
    if (typeof sample === 'string') return token;
    return {
      id,
      start,
      end,
      ...((sample as Fields | undefined)?.text !== undefined && { text: token }),
    };
  });
}
