// Lays a trained table over new text. A word that the table lacks gets an id past the table's end.
import {
  firstAtLeast,
  mapValues,
  placesFrom,
  withRoom,
  type Arrays,
} from '../runtime/arrays/arrays.js';
import { arrayIn } from '../runtime/arrays/block.js';
import type { Sentences, Side } from '../text/corpus/corpus.js';
import type { VocabularyArrays } from '../text/corpus/vocabulary.js';
import { entryArrays, type TableArrays, type TableFormat } from './format.js';
import { indexWords, listPairs, type PartitionIndex, type WordIndex } from './index-partition.js';
import { vocabularyOf, type TrainedTable } from './layout.js';
import { fillSlice, locate } from './locate.js';
import type { MetWords } from './met-words.js';
import { gather } from './shape.js';
import { room, sparseSlice, type FilledSlice } from './sparse-slice.js';
import { formOf, ROLES, sideIn, viewName, type Role } from './view.js';

/** For the given and the generated side of a slice. Its first words are `seen`. Words that are not `wanted` are left empty. */
export type UnseenWords = { seen: number; words: (wanted?: Uint8Array) => VocabularyArrays }[];

/** The ids of one side's words. From `seen` on they are unseen, and word k has the id `seen + k`. */
interface TextForms {
  readonly ids: Uint32Array;
  readonly seen: number;
  readonly words: VocabularyArrays;
}

export class TableOverText {
  private readonly forms: Record<Role, TextForms>;

  /** The rows of `table` must rise. */
  constructor(
    private readonly table: TrainedTable,
    private readonly arrays: Arrays,
    private readonly format: TableFormat,
    met: Readonly<Record<Side, MetWords>>,
  ) {
    const formsAs = (role: Role): TextForms => {
      const { view } = table;
      const known = vocabularyOf(table[role]);
      const side = met[sideIn(view, role)];
      const ids = side.idsIn(viewName(view), (words, word) => {
        const id = known.find(formOf(view, words, word));
        return id > 0 && format.isSeen(arrays, role, id) ? id : 0;
      });
      for (let word = 1; word < ids.length; word++) ids[word] ||= known.size + word;
      return { ids, seen: known.size, words: side.words };
    };
    this.forms = { given: formsAs('given'), generated: formsAs('generated') };
  }

  /** What a decoder needs for these lines. Its arrays by word have only their words. */
  slice(sentences: Sentences, number: number): PartitionIndex & { unseen?: UnseenWords } {
    const { table, forms, format } = this;
    const index = indexWords(table.view.direction, sentences, {
      givenForms: forms.given.ids,
      generatedForms: forms.generated.ids,
    });
    const arrays = mapValues(this.arrays, (array, name) => {
      const kind = format.arrays[name];
      if (!kind || kind.by === 'entry') return array;
      const ids = index[`${kind.by}Ids`];
      const seen = ids.subarray(0, firstAtLeast(ids, array.length));
      return gather(array, seen, new Float32Array(ids.length).fill(kind.unseenWord));
    });
    const { values, ...pairs } = this[format.kind](index, number);
    const [givenIds, generatedIds] = ROLES.map((role) => index[`${role}Ids`].length).map((count) =>
      placesFrom(0, count),
    );
    return { ...arrays, ...values, ...index, ...pairs, givenIds, generatedIds };
  }

  /** An index numbers the seen words first. */
  private seenIn(index: WordIndex): [given: number, generated: number] {
    const count = (role: Role): number => firstAtLeast(index[`${role}Ids`], this.forms[role].seen);
    return [count('given'), count('generated')];
  }

  private dense(index: WordIndex, number: number): FilledSlice {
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

  /** It has no entries for an unseen word. The model guesses their values. */
  private sparse(index: WordIndex, number: number): FilledSlice & { unseen?: UnseenWords } {
    const byEntry = entryArrays(this.arrays, this.format.arrays);
    const slice = sparseSlice(index, this.table, byEntry, number);
    const seen = this.seenIn(index);
    if (ROLES.every((role, k) => seen[k] === index[`${role}Ids`].length)) return slice;
    const unseen = ROLES.map((role, k) => ({
      seen: seen[k],
      words: (wanted?: Uint8Array) => this.wordsOf(index[`${role}Ids`], role, wanted),
    }));
    return { ...slice, unseen };
  }

  private wordsOf(ids: Uint32Array, role: Role, wanted?: Uint8Array): VocabularyArrays {
    const { seen, words } = this.forms[role];
    const { view, [role]: known } = this.table;
    const starts = new Uint32Array(ids.length + 1);
    let bytes = new Uint8Array(8 * ids.length);
    for (let k = 1; k < ids.length; k++) {
      starts[k + 1] = starts[k];
      if (wanted?.[k] === 0) continue;
      const isSeen = ids[k] < seen;
      const from = isSeen ? known.bytes : formOf(view, words, ids[k] - seen);
      const first = isSeen ? known.starts[ids[k]] : 0;
      const last = isSeen ? known.starts[ids[k] + 1] : from.length;
      let end = starts[k];
      bytes = withRoom(bytes, end + last - first);
      for (let at = first; at < last; at++) bytes[end++] = from[at];
      starts[k + 1] = end;
    }
    return { bytes: bytes.subarray(0, starts[ids.length]), starts };
  }
}

function unseenValue(kinds: TableArrays, name: string): number {
  return kinds[name]?.unseenWord ?? 0;
}
