// The joint model's lifts for words that training never saw. They let a name or a number find its like.
import { Cells } from './cells';
import { OPPOSITE } from './lifts';
import { likenessTo, markWord, Spelled, unmarkWord } from './spelling';
import { lengthIn, startIn } from './starts';
import { at, at16, exp2, log2, mul, newArray, splat } from './vector';

/** The lift of an unseen word with one that is spelled just like it. */
const LIFT_OF_EQUALS: f64 = 1000;

/** `likeness` is from 0 to 255, and `kinds` has the bits of both words' kinds. */
export function guessLift(likeness: i32, kinds: i32, punctuation: f64, leastLift: f64): f32 {
  const lift = (1 + (LIFT_OF_EQUALS * likeness) / 255) as f32;
  return kinds == OPPOSITE ? (max(leastLift, punctuation * lift) as f32) : lift;
}

/** One side of a partition. Its words from number `seen` on are unseen. */
class GuessedSide {
  spelled!: Spelled;

  constructor(
    readonly starts: usize,
    readonly words: usize,
    readonly seen: i32,
  ) {}

  wordAt(token: i32): i32 {
    return load<u16>(at16(this.words, token));
  }

  hasUnseenIn(line: i32): bool {
    let last = 0;
    for (
      let token = startIn(this.starts, line), end = startIn(this.starts, line + 1);
      token < end;
      token++
    )
      last = max(last, this.wordAt(token));
    return last >= this.seen;
  }

  markWordsOf(line: i32, marks: usize): void {
    for (
      let token = startIn(this.starts, line), end = startIn(this.starts, line + 1);
      token < end;
      token++
    )
      store<u8>(marks + this.wordAt(token), 1);
  }
}

export function newGuessedSide(starts: usize, words: usize, seen: i32): GuessedSide {
  return new GuessedSide(starts, words, seen);
}

export function setSpelling(side: GuessedSide, spelled: Spelled): void {
  side.spelled = spelled;
}

/** Sets a byte for each word of the lines that have an unseen word. */
export function markGuessedLines(
  given: GuessedSide,
  generated: GuessedSide,
  givenMarks: usize,
  generatedMarks: usize,
  from: i32,
  to: i32,
): void {
  for (let line = from; line < to; line++) {
    if (!given.hasUnseenIn(line) && !generated.hasUnseenIn(line)) continue;
    given.markWordsOf(line, givenMarks);
    generated.markWordsOf(line, generatedMarks);
  }
}

/** The factor on a cell, for each likeness and each two kinds of words: a power of the guessed lift. */
export function guessFactors(
  spelling: bool,
  punctuation: f64,
  leastLift: f64,
  exponent: f32,
): usize {
  const factors = newArray(4 * 256);
  for (let k = 0; k < 4 * 256; k++) {
    const lift = guessLift(spelling ? k >> 2 : 0, k & 3, punctuation, leastLift);
    const power = f32x4.extract_lane(exp2(mul(splat(exponent), log2(splat(lift)))), 0);
    store<f32>(at(factors, k), exponent == 1 ? lift : power);
  }
  return factors;
}

/** Multiplies by its factor each cell of these lines that has an unseen word. */
export function guessCells(
  cells: Cells,
  given: GuessedSide,
  generated: GuessedSide,
  factors: usize,
  from: i32,
  to: i32,
): void {
  for (let line = from; line < to; line++) {
    guessLine(cells, generated, given, true, factors, line);
    guessLine(cells, given, generated, false, factors, line);
  }
}

/** Takes each unseen token of the `own` side against the `other` side. Rows take the cells where both are unseen. */
function guessLine(
  cells: Cells,
  own: GuessedSide,
  other: GuessedSide,
  ownsRows: bool,
  factors: usize,
  line: i32,
): void {
  const first = startIn(own.starts, line);
  const otherFirst = startIn(other.starts, line);
  for (let token = first, end = startIn(own.starts, line + 1); token < end; token++) {
    const word = own.wordAt(token);
    if (word < own.seen) continue;
    markWord(own.spelled, word);
    for (let k = 0, length = lengthIn(other.starts, line); k < length; k++) {
      const partner = other.wordAt(otherFirst + k);
      if (!ownsRows && partner >= other.seen) continue;
      const kinds = own.spelled.kindOf(word) | other.spelled.kindOf(partner);
      const likeness = likenessTo(own.spelled, word, other.spelled, partner);
      const cell = ownsRows
        ? at(cells.ofToken(token), k)
        : at(cells.ofToken(otherFirst + k), token - first);
      store<f32>(cell, load<f32>(cell) * load<f32>(at(factors, 4 * likeness + kinds)));
    }
    unmarkWord(own.spelled, word);
  }
}
