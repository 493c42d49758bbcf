// The one decoder. It aligns and scores any lines with a trained model, on the thread that calls it.
import { mapArrays, mapValues, type Arrays, type NumberArray } from '../runtime/arrays/arrays.js';
import { asShared } from '../runtime/arrays/shared-memory.js';
import { uniqueName } from '../runtime/files/unique-name.js';
import { MAX_PARTITION_WORDS } from '../text/corpus/corpus.js';
import type { NumberedLines } from '../text/corpus/parse-batch.js';
import { splitLines } from '../text/corpus/split-lines.js';
import type { DecodeRequest, ModelOptions } from '../training/model.js';
import { checkTables, type TrainedModel } from '../training/trained-model.js';
import { checkEncoder, type EncoderChoice } from '../encoder/choice.js';
import { givenLinks, type GivenLinks } from '../training/engine/engine.js';
import { defineKernel } from '../runtime/kernels/kernel.js';
import { concatenate, type Decoded } from '../text/links/decoded.js';
import type { KnownLinks } from '../text/links/gold-lines.js';
import { modelNamed, scheduleOf } from '../models/registry.js';
import type { TableArrays } from '../table/format.js';
import type { PartitionIndex } from '../table/index-partition.js';
import { vocabularyOf, type TrainedTable } from '../table/layout.js';
import { meetWords } from '../table/met-words.js';
import { gather } from '../table/shape.js';
import { noteSlices, spanCells } from '../table/sparse-slice.js';
import { TableOverText } from '../table/text-slice.js';
import { viewName } from '../table/view.js';
import { qualityOf } from './quality.js';

/** What decoding needs of a model. */
export interface Decodable extends Pick<TrainedModel, 'options' | 'parameters' | 'tables' | 'icu'> {
  /** For a model that is still in training: the stage that it is in. */
  readonly stage?: string;
  /** Replaces the model's own values for what it never saw. */
  readonly arrays?: TableArrays;
  /** Links that hold in the text at hand. */
  readonly known?: KnownLinks;
  /** Only `alignEncoded` can then decode. */
  readonly encoder?: EncoderChoice;
}

/** A model that `decoderOf` has made ready. It is plain data that never changes, so threads share it. */
export interface Decoder extends Decodable {
  readonly stage: string;
  readonly isReady: true;
  /** Names its tables and parameters, on any thread. */
  readonly id: string;
}

/** Consecutive lines, and their links. */
export interface AlignedLines extends NumberedLines {
  readonly links: Decoded;
}

/** This bounds a thread's memory, however large the table is. */
const MOST_CELLS = 2 ** 23;

type Ready = Pick<Decoder, 'id' | 'parameters' | 'tables'>;
const readied = new WeakMap<Decodable['tables'], Ready>();

/** The work on the tables is done once, whatever options they are later used with. */
export function decoderOf(model: Decodable): Decoder {
  if ('isReady' in model) return model as Decoder;
  const { options, arrays, known, icu, encoder } = model;
  checkEncoder(model, encoder);
  checkTables(model, modelNamed(options.model).views(options));
  const ready = readied.get(model.tables) ?? makeReady(model);
  readied.set(model.tables, ready);
  const { stage = scheduleOf(options).slice(-1)[0].name } = model;
  return { options, ...ready, arrays, known, icu, encoder, stage, isReady: true };
}

/** The decoder for the text that follows the first `lines` lines. */
export function after(lines: number, decoder: Decoder): Decoder {
  const { known } = decoder;
  return known ? { ...decoder, known: { ...known, firstLine: known.firstLine - lines } } : decoder;
}

/** With scores, each line also gets its quality. Lines that come with `cosines` must be few. */
export function alignLines(
  decoder: Decoder,
  lines: NumberedLines,
  withScores: boolean,
  cosines?: Float32Array[],
): Decoded {
  const { options, parameters, tables, stage, known } = decoder;
  const model = modelNamed(options.model);
  const format = decoder.arrays ? { ...model.format, arrays: decoder.arrays } : model.format;
  const names = model.views(options).map(viewName);
  const met = {
    source: meetWords(decoder.id, 'source', lines.words.source),
    target: meetWords(decoder.id, 'target', lines.words.target),
  };
  const overText = names.map(
    (name) => new TableOverText(tables[name], parameters[name], format, met),
  );

  const mostWords = Math.max(lines.words.source.starts.length, lines.words.target.starts.length);
  const cells = Math.min(spanCells(tables[names[0]]), MOST_CELLS);
  // A slice numbers its words in 16 bits.
  const tokens = mostWords > MAX_PARTITION_WORDS ? MAX_PARTITION_WORDS : Infinity;
  const spans = cosines ? [lines.sentences] : splitLines(lines.sentences, cells, tokens);
  let firstLine = 0;
  const parts = spans.map((span) => {
    noteSlices(span);
    const slices = overText.map((table, k) => table.slice(span, k));
    const count = span.sourceStarts.length - 1;
    Object.assign(slices[0], givenLinks(known && [known], firstLine, count));
    firstLine += count;
    return decodeSlices.compute({ options, stage, parameters, withScores, cosines }, slices);
  });
  const decoded = parts.length > 1 ? concatenate(parts) : parts[0];
  if (!withScores) return decoded;
  return { ...decoded, quality: qualityOf(format, decoder, lines, decoded) };
}

/** Where every link comes from. An engine calls it on the slices that it keeps of a training corpus. */
export const decodeSlices = defineKernel(
  'decode',
  (request: DecodeRequest & { options: ModelOptions }, slices: (PartitionIndex & GivenLinks)[]) =>
    modelNamed(request.options.model).decode(request.options, request, slices),
);

function makeReady(model: Decodable): Ready {
  const parameters = { ...model.parameters };
  const kinds = modelNamed(model.options.model).format.arrays;
  const tables = mapValues(model.tables, (table, name) => {
    const sorted = withRisingRows(table, parameters[name], kinds);
    parameters[name] = sorted.arrays;
    return {
      ...table,
      columns: sorted.columns,
      given: vocabularyOf(table.given).toSearchable(),
      generated: vocabularyOf(table.generated).toSearchable(),
    };
  });
  return mapArrays({ id: uniqueName(), parameters, tables }, asShared) as Ready;
}

/** The rows of a text table, or of a model of 0.1.0, come in any order. */
function withRisingRows(
  { rowStarts, columns }: TrainedTable,
  arrays: Arrays,
  kinds: TableArrays,
): { columns: Uint32Array; arrays: Arrays } {
  let order: Uint32Array | undefined;
  for (let f = 0; f + 1 < rowStarts.length; f++) {
    let entry = rowStarts[f] + 1;
    while (entry < rowStarts[f + 1] && columns[entry - 1] <= columns[entry]) entry++;
    if (entry >= rowStarts[f + 1]) continue;
    order ??= columns.map((_, k) => k);
    order.subarray(rowStarts[f], rowStarts[f + 1]).sort((a, b) => columns[a] - columns[b]);
  }
  if (!order) return { columns, arrays };
  const sorted = <T extends NumberArray>(values: T): T =>
    gather(values, order, values.slice() as T);
  return {
    columns: sorted(columns),
    arrays: mapValues(arrays, (values, name) =>
      kinds[name]?.by === 'entry' ? sorted(values) : values,
    ),
  };
}
