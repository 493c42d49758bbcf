// Lays a trained table over new text. A word that the table lacks gets an id past the table's end.
import { firstAtLeast, mapValues, withRoom, type Arrays } from '../runtime/arrays/arrays.js';
import { arrayIn } from '../runtime/arrays/block.js';
import type { Sentences, Side } from '../text/corpus/corpus.js';
import { Vocabulary, type VocabularyArrays } from '../text/corpus/vocabulary.js';
import { entryArrays, type TableArrays, type TableFormat } from './format.js';
import { indexWords, listPairs, type PartitionIndex, type WordIndex } from './index-partition.js';
import { vocabularyOf, type TrainedTable } from './layout.js';
import { fillSlice, locate } from './locate.js';
import type { TableShape } from './shape.js';
import { room, sparseSlice, type FilledSlice } from './sparse-slice.js';
import { formOf, ROLES, sideIn, type Role } from './view.js';

/** The word pairs of some lines that have an unseen word, and all the lines' words. */
export interface UnseenPairs extends Record<Role, VocabularyArrays> {
  readonly shape: TableShape;
}

/** Improves, in place, on the values that the format gives to unseen words and their pairs. */
export type Guess = (pairs: UnseenPairs, arrays: Arrays) => void;

/** The forms of one side's words. Id `seen + k` is word k + 1 of `unseen`. */
interface TextForms {
  readonly ids: Uint32Array;
  readonly seen: number;
  readonly unseen?: Vocabulary;
}

export class TableOverText {
  private readonly forms: Record<Role, TextForms>;

  /** The rows of `table` must rise. */
  constructor(
    private readonly table: TrainedTable,
    private readonly arrays: Arrays,
    private readonly format: TableFormat,
    words: Readonly<Record<Side, VocabularyArrays>>,
    private readonly guess?: Guess,
  ) {
    const formsAs = (role: Role): TextForms => this.formsOf(words[sideIn(table.view, role)], role);
    this.forms = { given: formsAs('given'), generated: formsAs('generated') };
  }

  /** What a decoder needs for these lines. Its arrays by word have only their words. */
  slice(sentences: Sentences, number: number): PartitionIndex {
    const { table, forms, format } = this;
    const index = indexWords(table.view.direction, sentences, {
      givenForms: forms.given.ids,
      generatedForms: forms.generated.ids,
    });
    const arrays = mapValues(this.arrays, (array, name) => {
      const kind = format.arrays[name];
      if (!kind || kind.by === 'entry') return array;
      return valuesOf(index[`${kind.by}Ids`], array as Float32Array, kind.unseenWord);
    });
    const { values, ...pairs } = this[format.kind](index, arrays, number);
    const [givenIds, generatedIds] = ROLES.map((role) => index[`${role}Ids`].map((_, k) => k));
    return { ...arrays, ...values, ...index, ...pairs, givenIds, generatedIds };
  }

  private formsOf(words: VocabularyArrays, role: Role): TextForms {
    const { table, format, arrays } = this;
    const known = vocabularyOf(table[role]);
    const seen = table[role].starts.length - 1;
    const ids = new Uint32Array(words.starts.length - 1);
    let unseen: Vocabulary | undefined;
    for (let word = 1; word < ids.length; word++) {
      const form = formOf(table.view, words, word);
      const id = known.find(form);
      const isSeen = id > 0 && format.isSeen(arrays, role, id);
      ids[word] = isSeen ? id : seen - 1 + (unseen ??= new Vocabulary()).add(form);
    }
    return { ids, seen, unseen };
  }

  /** An index numbers the seen words first. */
  private seenIn(index: WordIndex): [given: number, generated: number] {
    const count = (role: Role): number => firstAtLeast(index[`${role}Ids`], this.forms[role].seen);
    return [count('given'), count('generated')];
  }

  private dense(index: WordIndex, _: Arrays, number: number): FilledSlice {
    const { rowStarts, columns } = listPairs(index);
    const [givens, rows] = this.seenIn(index);
    const givenCount = index.givenIds[index.givenIds.length - 1] + 1;
    const found = locate(
      { ...index, rowStarts, columns },
      { ...this.table, givenCount: Math.max(givenCount, this.table.givenCount) },
      { from: 0, to: rowStarts[rows] },
    );
    const values = mapValues(entryArrays(this.arrays, this.format.arrays), (array, name) => {
      const slice = arrayIn(room(number, name), Float32Array, columns.length);
      const unseen = unseenValue(this.format.arrays, name);
      fillSlice(slice, array, found).fill(unseen, rowStarts[rows]);
      if (givens < index.givenIds.length) {
        for (let k = 0; k < columns.length; k++) if (columns[k] >= givens) slice[k] = unseen;
      }
      return slice;
    });
    return { rowStarts, columns, values };
  }

  private sparse(index: WordIndex, arrays: Arrays, number: number): FilledSlice {
    const byEntry = entryArrays(this.arrays, this.format.arrays);
    const slice = sparseSlice(index, this.table, byEntry, number);
    const shape = unseenPairs(index, ...this.seenIn(index));
    if (shape.columns.length === 0) return slice;

    const guessed = mapValues(byEntry, (_, name) =>
      new Float32Array(shape.columns.length).fill(unseenValue(this.format.arrays, name)),
    );
    const [given, generated] = ROLES.map((role) => this.wordsOf(index[`${role}Ids`], role));
    this.guess?.({ shape, given, generated }, { ...arrays, ...guessed });

    const rowStarts = slice.rowStarts.map((start, row) => start + shape.rowStarts[row]);
    const joined = <T extends Uint16Array | Float32Array>(
      all: T,
      own: T,
      more: Arrays[string],
    ): T => {
      for (let row = 0; row + 1 < rowStarts.length; row++) {
        let at = rowStarts[row];
        for (let k = slice.rowStarts[row]; k < slice.rowStarts[row + 1]; k++) all[at++] = own[k];
        for (let k = shape.rowStarts[row]; k < shape.rowStarts[row + 1]; k++) all[at++] = more[k];
      }
      return all;
    };
    const size = slice.columns.length + shape.columns.length;
    return {
      rowStarts,
      columns: joined(new Uint16Array(size), slice.columns, shape.columns),
      values: mapValues(slice.values, (own, name) =>
        joined(new Float32Array(size), own, guessed[name]),
      ),
    };
  }

  private wordsOf(ids: Uint32Array, role: Role): VocabularyArrays {
    const { seen } = this.forms[role];
    const [known, unseen = known] = [this.table[role], this.forms[role].unseen?.toArrays()];
    const starts = new Uint32Array(ids.length + 1);
    let bytes = new Uint8Array(8 * ids.length);
    for (let k = 1; k < ids.length; k++) {
      const words = ids[k] < seen ? known : unseen;
      const id = ids[k] < seen ? ids[k] : ids[k] - seen + 1;
      let end = starts[k];
      bytes = withRoom(bytes, end + words.starts[id + 1] - words.starts[id]);
      for (let at = words.starts[id]; at < words.starts[id + 1]; at++)
        bytes[end++] = words.bytes[at];
      starts[k + 1] = end;
    }
    return { bytes, starts };
  }
}

function unseenValue(kinds: TableArrays, name: string): number {
  return kinds[name]?.unseenWord ?? 0;
}

function valuesOf(ids: Uint32Array, byWord: Float32Array, unseen: number): Float32Array {
  const values = new Float32Array(ids.length);
  for (let k = 0; k < ids.length; k++) values[k] = ids[k] < byWord.length ? byWord[ids[k]] : unseen;
  return values;
}

/** The pairs that meet and have a given word from number `givens` on, or a row from `rows` on. */
function unseenPairs(index: WordIndex, givens: number, rows: number): TableShape {
  const { givenStarts, givenWords, occurrenceStarts, occurrences } = index;
  const givenCount = index.givenIds.length;
  const rowStarts = new Uint32Array(occurrenceStarts.length);
  const hasUnseen = new Uint8Array(givenStarts.length - 1);
  for (let line = 0; givens < givenCount && line < hasUnseen.length; line++) {
    for (let k = givenStarts[line]; k < givenStarts[line + 1]; k++) {
      if (givenWords[k] >= givens) hasUnseen[line] = 1;
    }
  }
  const lastRowOf = new Uint16Array(givenCount);
  let columns = new Uint32Array(0);
  let count = 0;
  for (let row = 1; row + 1 < rowStarts.length; rowStarts[++row] = count) {
    const least = row < rows ? givens : 0;
    for (let at = occurrenceStarts[row]; at < occurrenceStarts[row + 1]; at++) {
      const line = occurrences[2 * at];
      if (least > 0 && hasUnseen[line] === 0) continue;
      columns = withRoom(columns, count + givenStarts[line + 1] - givenStarts[line]);
      for (let k = givenStarts[line]; k < givenStarts[line + 1]; k++) {
        const e = givenWords[k];
        if (e < least || lastRowOf[e] === row) continue;
        lastRowOf[e] = row;
        columns[count++] = e;
      }
    }
  }
  return { rowStarts, columns: columns.subarray(0, count), givenCount };
}
