// Checkpoints of format 1 hold a table's values but not its keys. This works the keys out again.
//
// A row listed the base model's words, if any, and then the others as they first appeared: partition
// by partition, in its sentences sorted by given length and then generated length, with NULL first.
import { sharedArray } from '../runtime/arrays/shared-memory.js';
import { ROWS_PER_PAUSE, withPauses } from '../runtime/arrays/with-pauses.js';
import type { Corpus, Sentences, Side } from '../text/corpus/corpus.js';
import { sentencesOf } from '../text/corpus/stored-lines.js';
import { NULL_WORD } from '../text/corpus/vocabulary.js';
import type { TrainingSpec, TrainingState } from '../training/run.js';
import { LexalignError } from '../errors.js';
import { modelNamed } from '../models/registry.js';
import { entryArrays } from '../table/format.js';
import { gather, type TableShape } from '../table/shape.js';
import { formsOf, sideIn, viewName, type View } from '../table/view.js';

const TABLE_NAME = /^(forward|reverse)(-folded)?(?:-(\d+))?$/;

/** The state with its tables' shapes, and with each row's values in rising order of their words. */
export async function addKeys(
  state: TrainingState,
  corpus: Corpus,
  spec: TrainingSpec,
): Promise<TrainingState> {
  const kinds = modelNamed(spec.options.model).format.arrays;
  const shapes: TrainingState['shapes'] = {};
  for (const [name, arrays] of Object.entries(state.parameters)) {
    const match = TABLE_NAME.exec(name);
    if (!match) continue;
    const view = {
      direction: match[1],
      fold: Boolean(match[2]),
      stem: Number(match.at(3) ?? 0),
    } as View;
    const { shape, oldEntries } = await sorted(await rowsOf(corpus, spec, view));
    shapes[name] = shape;
    for (const [array, { values }] of Object.entries(entryArrays(arrays, kinds))) {
      if (values.length !== oldEntries.length)
        throw new LexalignError(`the checkpoint's table "${name}" does not fit its corpus`);
      arrays[array] = gather(values, oldEntries, sharedArray(Float32Array, values.length));
    }
  }
  return { ...state, shapes };
}

type Rows = { rows: Uint32Array[]; givenCount: number };

async function rowsOf(corpus: Corpus, { base, options }: TrainingSpec, view: View): Promise<Rows> {
  const known = base?.tables[viewName(view)];
  const [given, generated] = (['given', 'generated'] as const).map((role) => {
    const side = sideIn(view, role);
    return { side, ...formsOf(corpus[side], view, known?.[role]) };
  });
  const rows = Array.from({ length: generated.forms.size }, (_, f): Uint32Array =>
    known && f + 1 < known.rowStarts.length
      ? known.columns.subarray(known.rowStarts[f], known.rowStarts[f + 1])
      : new Uint32Array(0),
  );
  const isListed = new Uint8Array(given.forms.size);
  for (const partition of corpus.partitions) {
    const sentences = sentencesOf(partition);
    const [es, fs] = [given, generated].map((side) => linesOf(sentences, side));
    const lines = [...es.keys()]
      .filter((k) => Math.max(es[k].length, fs[k].length) <= options.maxLength)
      .sort((a, b) => es[a].length - es[b].length || fs[a].length - fs[b].length);
    const company = new Map<number, Iterable<number>[]>();
    for (const k of lines) {
      for (const f of fs[k]) if (!company.get(f)?.push(es[k])) company.set(f, [[NULL_WORD], es[k]]);
    }
    const words = [...company];
    await withPauses(words.length, ROWS_PER_PAUSE, (from, to) => {
      for (const [f, lists] of words.slice(from, to))
        rows[f] = distinct([rows[f], ...lists], isListed);
    });
  }
  return { rows, givenCount: given.forms.size };
}

function linesOf(
  sentences: Sentences,
  { side, formOf }: { side: Side; formOf: Uint32Array },
): Uint32Array[] {
  const [starts, written] = [sentences[`${side}Starts`], sentences[`${side}Words`]];
  const words = formOf.length === 0 ? written : written.map((word) => formOf[word]);
  return Array.from(starts.subarray(1), (end, k) => words.subarray(starts[k], end));
}

/** `isListed` is all zeros, before and after. */
function distinct(lists: Iterable<number>[], isListed: Uint8Array): Uint32Array {
  const words: number[] = [];
  for (const list of lists) {
    for (const word of list) {
      if (isListed[word] === 0) words.push(word);
      isListed[word] = 1;
    }
  }
  for (const word of words) isListed[word] = 0;
  return Uint32Array.from(words);
}

async function sorted({
  rows,
  givenCount,
}: Rows): Promise<{ shape: TableShape; oldEntries: Uint32Array }> {
  const rowStarts = sharedArray(Uint32Array, rows.length + 1);
  rows.forEach((row, f) => (rowStarts[f + 1] = rowStarts[f] + row.length));
  const columns = sharedArray(Uint32Array, rowStarts[rows.length]);
  const [oldEntries, oldEntryOf] = [new Uint32Array(columns.length), new Uint32Array(givenCount)];
  await withPauses(rows.length, ROWS_PER_PAUSE, (from, to) => {
    for (let f = from; f < to; f++) {
      rows[f].forEach((e, rank) => (oldEntryOf[e] = rowStarts[f] + rank));
      rows[f].toSorted().forEach((e, rank) => {
        columns[rowStarts[f] + rank] = e;
        oldEntries[rowStarts[f] + rank] = oldEntryOf[e];
      });
    }
  });
  return { shape: { rowStarts, columns, givenCount }, oldEntries };
}
