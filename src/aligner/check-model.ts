// A checksum shows only that a file is as it was written. This checks that it is a model.
import type { Arrays, NumberArray } from '../runtime/arrays/arrays.js';
import { tokenizingOf } from '../text/corpus/tokenize.js';
import type { VocabularyArrays } from '../text/corpus/vocabulary.js';
import type { TrainedModel } from '../training/trained-model.js';
import { quote } from '../errors.js';
import { modelNamed } from '../models/registry.js';
import type { TableArrays } from '../table/format.js';
import type { TrainedTable } from '../table/layout.js';
import { viewName } from '../table/view.js';

/** The range of an array that declares none. Only the link classifier's weights can be negative. */
const rangeOf = (name: string): readonly [number, number] => [name === 'weights' ? -1e30 : 0, 1e30];

/** What is wrong with `model`, if anything. Only its options need have been checked. */
export function faultIn(model: TrainedModel): string | undefined {
  const { options, parameters, tables, words } = model;
  if (![parameters, tables, words].every(isObject)) return 'it lacks a part';
  if (!splitsText(model)) return 'its rules for splitting text are not valid';

  for (const side of ['source', 'target'] as const) {
    const own = words[side];
    const isCounted = isVocabulary(own) && own.counts instanceof Float64Array;
    if (
      !isCounted ||
      own.counts.length !== own.starts.length - 1 ||
      !areWithin(own.counts, rangeOf('counts'))
    )
      return `its ${side} words do not fit their counts`;
  }

  if (!linkCountsFit(model)) return 'its counts of links do not fit its words';

  const definition = modelNamed(options.model);
  const kinds = definition.format.arrays;
  for (const [group, arrays] of Object.entries(parameters)) {
    const areNumbers = ([name, array]: [string, NumberArray]): boolean =>
      ArrayBuffer.isView(array) && areWithin(array, kinds[name]?.range ?? rangeOf(name));
    if (!isObject(arrays) || !Object.entries(arrays).every(areNumbers))
      return `its parameters ${quote(group)} have a number that cannot be`;
  }

  const needed = definition.views(options).map(viewName);
  for (const name of new Set([...needed, ...Object.keys(tables)])) {
    const isSound =
      isTable(tables[name], name) &&
      isObject(parameters[name]) &&
      arraysFit(parameters[name], tables[name], kinds);
    if (!isSound) return `its table ${quote(name)} does not fit its words`;
  }
  return definition.fits(options, parameters) ? undefined : 'its parameters do not fit its options';
}

export function linkCountsFit({ linkCounts, words }: TrainedModel): boolean {
  if (linkCounts === undefined) return true;
  const { rowStarts, columns, givenCount, counts } = { ...linkCounts };
  return (
    columns instanceof Uint32Array &&
    counts instanceof Uint32Array &&
    counts.length === columns.length &&
    cutsUp(rowStarts, columns.length) &&
    rowStarts.length === words.target.starts.length &&
    givenCount === words.source.starts.length - 1 &&
    areWithin(columns, [0, givenCount - 1])
  );
}

function isObject(value: unknown): boolean {
  return typeof value === 'object' && value !== null;
}

function splitsText(model: TrainedModel): boolean {
  const { tokenize = false, icu = '', protect = [], markup = [] } = model;
  try {
    tokenizingOf(model);
    const texts = [icu, ...protect, ...markup];
    return typeof tokenize === 'boolean' && texts.every((text) => typeof text === 'string');
  } catch {
    return false;
  }
}

/** False for NaN too. */
function areWithin(values: NumberArray, [least, most]: readonly [number, number]): boolean {
  for (let k = 0; k < values.length; k++) {
    if (!(values[k] >= least && values[k] <= most)) return false;
  }
  return true;
}

/** Whether `starts` cuts `length` items into consecutive lists, the first of which, NULL's, is empty. */
function cutsUp(starts: unknown, length: number): starts is Uint32Array {
  if (!(starts instanceof Uint32Array) || starts[1] !== 0 || starts.at(-1) !== length) return false;
  return starts.every((start, k) => (k === 0 ? start === 0 : start >= starts[k - 1]));
}

function isVocabulary(words: VocabularyArrays): boolean {
  return (
    isObject(words) && words.bytes instanceof Uint8Array && cutsUp(words.starts, words.bytes.length)
  );
}

function isTable(table: TrainedTable, name: string): boolean {
  if (!isObject(table)) return false;
  const { view, given, generated, rowStarts, columns, givenCount } = table;
  const isSound =
    isObject(view) &&
    viewName(view) === name &&
    isVocabulary(given) &&
    isVocabulary(generated) &&
    givenCount === given.starts.length - 1 &&
    columns instanceof Uint32Array &&
    cutsUp(rowStarts, columns.length) &&
    rowStarts.length === generated.starts.length;
  if (!isSound) return false;
  for (let entry = 0; entry < columns.length; entry++)
    if (columns[entry] >= givenCount) return false;
  return true;
}

function arraysFit(arrays: Arrays, table: TrainedTable, kinds: TableArrays): boolean {
  const lengths = {
    entry: table.columns.length,
    given: table.givenCount,
    generated: table.rowStarts.length - 1,
  };
  return Object.entries(arrays).every(([name, array]) => {
    const kind = kinds[name];
    return !kind || (array instanceof Float32Array && array.length === lengths[kind.by]);
  });
}
