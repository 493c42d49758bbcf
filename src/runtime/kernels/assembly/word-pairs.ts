// Unites rows of word pairs, and finds them in a table. See src/table/word-pairs.ts and locate.ts.
import { at, newArray } from './vector';

/** Part of a set of pairs. Its `columns` are numbers of 2 or 4 bytes, whose words `ids` names. */
export class Columns {
  constructor(
    readonly columns: usize,
    readonly bytes: i32,
    readonly ids: usize,
  ) {}

  word(k: i32): i32 {
    const place = this.columns + (k as usize) * (this.bytes as usize);
    return load<i32>(at(this.ids, this.bytes == 2 ? (load<u16>(place) as i32) : load<i32>(place)));
  }
}

export function newColumns(columns: usize, bytes: i32, ids: usize): Columns {
  return new Columns(columns, bytes, ids);
}

/** A byte for each word, and one for each 16 and each 256 of them, so that a short row is soon found. */
export class WordSet {
  readonly words: usize;
  readonly groups: usize;
  readonly regions: usize;

  constructor(readonly size: i32) {
    this.words = newArray((size >> 2) + 4);
    this.groups = newArray((size >> 6) + 4);
    this.regions = newArray((size >> 10) + 4);
  }
}

export function newWordSet(size: i32): WordSet {
  return new WordSet(size);
}

export function addWords(set: WordSet, columns: Columns, from: i32, to: i32): void {
  const words = set.words;
  const groups = set.groups;
  const regions = set.regions;
  for (let k = from; k < to; k++) {
    const word = columns.word(k) as usize;
    store<u8>(words + word, 0xff);
    store<u8>(groups + (word >> 4), 0xff);
    store<u8>(regions + (word >> 8), 0xff);
  }
}

/**
 * Like `addWords`, and adds each pair's count, of 4 or 8 `bytes`, to its word's sum. Adding `shift`
 * and taking it away again rounds the count to a grid.
 */
export function addCountedWords(
  set: WordSet,
  columns: Columns,
  from: i32,
  to: i32,
  counts: usize,
  bytes: i32,
  shift: f64,
  sums: usize,
): void {
  addWords(set, columns, from, to);
  for (let k = from; k < to; k++) {
    const count = bytes == 4 ? (load<f32>(at(counts, k)) as f64) : load<f64>(at(counts, 2 * k));
    const sum = at(sums, 2 * columns.word(k));
    store<f64>(sum, load<f64>(sum) + (count + shift - shift));
  }
}

/** Moves the sums of the words in `list` to `counts`, and leaves zeros. */
export function takeSums(list: usize, length: i32, sums: usize, counts: usize): void {
  for (let k = 0; k < length; k++) {
    const sum = at(sums, 2 * load<i32>(at(list, k)));
    store<f64>(at(counts, 2 * k), load<f64>(sum));
    store<f64>(sum, 0);
  }
}

/** A bit for each of 16 marks, which it clears. */
export function takeMarks(marks: usize): i32 {
  const bits = i8x16.bitmask(v128.load(marks));
  v128.store(marks, i8x16.splat(0));
  return bits;
}

/** Empties the set into `list` in rising order, and returns its size. */
export function takeWords(set: WordSet, list: usize): i32 {
  let count = 0;
  for (let first = 0; first <= set.size >> 8; first += 16) {
    for (let regions = takeMarks(set.regions + first); regions != 0; regions &= regions - 1) {
      const region = (first + ctz(regions)) << 4;
      for (let groups = takeMarks(set.groups + region); groups != 0; groups &= groups - 1) {
        const group = (region + ctz(groups)) << 4;
        for (let words = takeMarks(set.words + group); words != 0; words &= words - 1) {
          store<i32>(at(list, count++), group + ctz(words));
        }
      }
    }
  }
  return count;
}

/** Notes one more than the entry of each of a table row's `words`. */
export function noteRow(words: usize, length: i32, start: u32, entryAfter: usize): void {
  for (let k = 0; k < length; k++)
    store<u32>(at(entryAfter, load<i32>(at(words, k))), start + k + 1);
}

/**
 * Appends the pairs whose noted entry is in the row that begins at `start`, and returns the new count.
 * Which ones a pruned table holds is hard to predict, so this has no branch.
 */
export function listNoted(
  columns: Columns,
  from: i32,
  to: i32,
  entryAfter: usize,
  start: u32,
  firstSlot: u32,
  entries: usize,
  slots: usize,
  count: i32,
): i32 {
  for (let k = from; k < to; k++) {
    const after = load<u32>(at(entryAfter, columns.word(k)));
    store<u32>(at(entries, count), after - 1);
    store<u32>(at(slots, count), firstSlot + k);
    count += i32(after > start);
  }
  return count;
}
