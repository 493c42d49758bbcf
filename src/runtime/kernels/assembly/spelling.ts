// How alike two words are spelled, from their longest common subsequence of characters.
import { lengthIn, startIn } from './starts';
import { at, at16 } from './vector';

/** A word's positions are the bits of one integer. Longer words are alike only if they are equal. */
const MOST_CHARACTERS = 30;

/** By UTF-16 code unit: where the marked word has it. All are 0 while no word is marked. */
const POSITIONS = memory.data(4 << 16, 16);

/** See `Spelled` in src/models/joint/spelling.ts for the arrays. */
export class Spelled {
  constructor(
    readonly starts: usize,
    readonly text: usize,
    readonly letters: usize,
    readonly kinds: usize,
  ) {}

  textOf(word: i32): usize {
    return at16(this.text, startIn(this.starts, word));
  }

  kindOf(word: i32): i32 {
    return load<u8>(this.kinds + word);
  }
}

export function newSpelled(starts: usize, text: usize, letters: usize, kinds: usize): Spelled {
  return new Spelled(starts, text, letters, kinds);
}

function positionsOfCharacter(text: usize, k: i32): usize {
  return at(POSITIONS, load<u16>(at16(text, k)));
}

export function markWord(words: Spelled, word: i32): void {
  for (let k = min(lengthIn(words.starts, word), MOST_CHARACTERS) - 1; k >= 0; k--) {
    const place = positionsOfCharacter(words.textOf(word), k);
    store<i32>(place, load<i32>(place) | (1 << k));
  }
}

export function unmarkWord(words: Spelled, word: i32): void {
  for (let k = min(lengthIn(words.starts, word), MOST_CHARACTERS) - 1; k >= 0; k--)
    store<i32>(positionsOfCharacter(words.textOf(word), k), 0);
}

/** By bit vectors: each zero bit of `row` is one character that `other` shares with the marked word. */
function commonLength(marked: i32, other: usize, length: i32): i32 {
  const all = (1 << marked) - 1;
  let row = all;
  for (let k = 0; k < length; k++) {
    const matches = row & load<i32>(positionsOfCharacter(other, k));
    row = ((row + matches) | (row - matches)) & all;
  }
  return popcnt(all & ~row);
}

/** From 0 for unlike words to 255 for equal ones. `word` must be the marked one. */
export function likenessTo(words: Spelled, word: i32, others: Spelled, other: i32): i32 {
  const length = lengthIn(words.starts, word);
  const otherLength = lengthIn(others.starts, other);
  const letters = load<i32>(at(words.letters, word));
  const otherLetters = load<i32>(at(others.letters, other));
  // The extra character in the divisor keeps short words from matching by chance.
  const divisor = length + otherLength + 1;
  // Each letter that only one word has is a character that they do not share.
  const mostShared = min(
    length - popcnt(letters & ~otherLetters),
    otherLength - popcnt(otherLetters & ~letters),
  );
  // Words that share less than half are not alike at all.
  if (4 * mostShared <= divisor) return 0;
  const text = others.textOf(other);
  if (length == otherLength && memory.compare(words.textOf(word), text, 2 * length) == 0)
    return 255;
  const common = commonLength(min(length, MOST_CHARACTERS), text, otherLength);
  return (510 * max<f64>(0, (2 * (common as f64)) / divisor - 0.5)) as i32;
}

/** Writes a byte of `likeness` for each of `length` entries of a table, from its entry `start`. */
export function compareEntries(
  given: Spelled,
  generated: Spelled,
  rowStarts: usize,
  row: i32,
  start: u32,
  length: i32,
  columns: usize,
  likeness: usize,
): void {
  for (let k = 0; k < length; row++) {
    const rowEnd = min<u32>(length, load<u32>(at(rowStarts, row + 1)) - start) as i32;
    markWord(generated, row);
    for (; k < rowEnd; k++)
      store<u8>(likeness + k, likenessTo(generated, row, given, load<i32>(at(columns, k))));
    unmarkWord(generated, row);
  }
}
