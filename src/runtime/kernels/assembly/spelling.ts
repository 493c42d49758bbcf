// How alike two words are spelled, from their longest common subsequence of characters.
// See `spell` in src/models/joint/spelling.ts for the arrays.
import { at, at16, newArray } from './vector';

/** A word's positions are the bits of one integer. Longer words are alike only if they are equal. */
const MOST_CHARACTERS = 30;
const CODE_UNITS = 1 << 16;

class Spelling {
  /** By character: where the generated word at hand has it. */
  readonly positions: usize = newArray(CODE_UNITS);

  constructor(
    readonly givenStarts: usize,
    readonly givenLetters: usize,
    readonly givenText: usize,
  ) {}
}

export function newSpelling(givenStarts: usize, givenLetters: usize, givenText: usize): Spelling {
  return new Spelling(givenStarts, givenLetters, givenText);
}

function positionsOfCharacter(positions: usize, word: usize, k: i32): usize {
  return at(positions, load<u16>(at16(word, k)));
}

/** By bit vectors: each zero bit of `row` is one character that `other` shares with the word at hand. */
function commonLength(positions: usize, marked: i32, other: usize, length: i32): i32 {
  const all = (1 << marked) - 1;
  let row = all;
  for (let k = 0; k < length; k++) {
    const matches = row & load<i32>(positionsOfCharacter(positions, other, k));
    row = ((row + matches) | (row - matches)) & all;
  }
  return popcnt(all & ~row);
}

function likenessTo(spelling: Spelling, word: usize, length: i32, letters: i32, e: i32): i32 {
  const start = load<i32>(at(spelling.givenStarts, e));
  const otherLength = load<i32>(at(spelling.givenStarts, e), 4) - start;
  const otherLetters = load<i32>(at(spelling.givenLetters, e));
  // The extra character in the divisor keeps short words from matching by chance.
  const divisor = length + otherLength + 1;
  // Each letter that only one word has is a character that they do not share.
  const mostShared = min(
    length - popcnt(letters & ~otherLetters),
    otherLength - popcnt(otherLetters & ~letters),
  );
  // Words that share less than half are not alike at all.
  if (4 * mostShared <= divisor) return 0;
  const other = at16(spelling.givenText, start);
  if (length == otherLength && memory.compare(word, other, 2 * length) == 0) return 255;
  const common = commonLength(spelling.positions, min(length, MOST_CHARACTERS), other, otherLength);
  return (510 * max<f64>(0, (2 * (common as f64)) / divisor - 0.5)) as i32;
}

/** Writes a byte of `likeness` for a generated word with each of `count` given words. */
export function compareRow(
  spelling: Spelling,
  word: usize,
  length: i32,
  letters: i32,
  columns: usize,
  count: i32,
  likeness: usize,
): void {
  const positions = spelling.positions;
  const marked = min(length, MOST_CHARACTERS);
  for (let k = 0; k < marked; k++) {
    const place = positionsOfCharacter(positions, word, k);
    store<i32>(place, load<i32>(place) | (1 << k));
  }
  for (let k = 0; k < count; k++) {
    store<u8>(likeness + k, likenessTo(spelling, word, length, letters, load<i32>(at(columns, k))));
  }
  for (let k = 0; k < marked; k++) store<i32>(positionsOfCharacter(positions, word, k), 0);
}
