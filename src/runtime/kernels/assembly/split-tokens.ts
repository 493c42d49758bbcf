// Splits text at blanks, and numbers its words from 1 as they first appear. See src/text/corpus/number-tokens.ts.
// A loop over a token's bytes ends in a mispredicted branch, so tokens are read 16 bytes at a time.
import { lengthIn, setLength, startIn } from './starts';
import { at, get, newArray, newVectors, put } from './vector';

const SPACE: i8 = 0x20;
const TAB: i8 = 0x09;

class TokenWords {
  count: i32 = 0;
  /** A hash table of ids. A word's first slot is the top bits of its hash. */
  slots: usize = newArray(1 << 6);
  shift: i32 = 32 - 6;
  /** By id: the first 16 bytes, filled up with spaces. */
  heads: usize = newVectors(1 << 6);

  constructor(
    readonly bytes: usize,
    readonly starts: usize,
  ) {}
}

/** `bytes` and `starts` get the words. `starts` must begin with two zeros. */
export function newTokenWords(bytes: usize, starts: usize): TokenWords {
  return new TokenWords(bytes, starts);
}

export function wordCount(words: TokenWords): i32 {
  return words.count;
}

/** 16 bytes, with spaces from byte `length` on. */
function headOf(text: usize, length: i32): v128 {
  const places = i8x16(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
  const inside = i8x16.gt_s(i8x16.splat(min(length, 16) as i8), places);
  return v128.bitselect(v128.load(text), i8x16.splat(SPACE), inside);
}

function mixedInto(hash: u64, part: v128): u64 {
  const low = (hash ^ (i64x2.extract_lane(part, 0) as u64)) * u64(0x9e3779b1) * u64(0x85ebca6b);
  return (
    (rotl<u64>(low, 29) ^ (i64x2.extract_lane(part, 1) as u64)) * u64(0xc2b2ae35) * u64(0x9e3779b1)
  );
}

function firstSlot(words: TokenWords, text: usize, length: i32, head: v128): i32 {
  let hash = mixedInto(0, head);
  for (let k = 16; k < length; k += 16) hash = mixedInto(hash, headOf(text + k, length - k));
  return ((hash >> 32) as i32) >>> words.shift;
}

function isWord(words: TokenWords, id: i32, text: usize, length: i32): bool {
  const word = words.bytes + startIn(words.starts, id);
  return lengthIn(words.starts, id) == length && memory.compare(word, text, length) == 0;
}

/** The slot that has the word's id, or else the free one where it belongs. */
function slotOf(words: TokenWords, text: usize, length: i32): usize {
  const head = headOf(text, length);
  let k = firstSlot(words, text, length, head);
  for (let id = load<i32>(at(words.slots, k)); id != 0; id = load<i32>(at(words.slots, k))) {
    const startsAlike = !v128.any_true(v128.xor(get(words.heads, id), head));
    if (startsAlike && (length < 16 || isWord(words, id, text, length))) break;
    k = (k + 1) & (-1 >>> words.shift);
  }
  return at(words.slots, k);
}

function addWord(words: TokenWords, slot: usize, text: usize, length: i32): i32 {
  const id = ++words.count;
  const word = words.bytes + startIn(words.starts, id);
  for (let k = 0; k < length; k += 16) v128.store(word + k, v128.load(text + k));
  setLength(words.starts, id, length);
  put(words.heads, id, headOf(text, length));
  store<i32>(slot, id);
  if (id > -1 >>> (words.shift + 1)) grow(words);
  return id;
}

function grow(words: TokenWords): void {
  words.shift -= 2;
  const size = 1 << (32 - words.shift);
  const heads = newVectors((size >> 1) + 1);
  memory.copy(heads, words.heads, 16 * (words.count + 1));
  words.heads = heads;
  words.slots = newArray(size);
  for (let id = 1; id <= words.count; id++) {
    const word = words.bytes + startIn(words.starts, id);
    store<i32>(slotOf(words, word, lengthIn(words.starts, id)), id);
  }
}

/** How many of 16 bytes come before the first blank. */
function bytesBeforeBlank(text: usize): i32 {
  const bytes = v128.load(text);
  const blanks = v128.or(i8x16.eq(bytes, i8x16.splat(SPACE)), i8x16.eq(bytes, i8x16.splat(TAB)));
  return ctz(i8x16.bitmask(blanks) | (1 << 16));
}

/** `bounds` has the addresses where each line starts and ends. The lines' ids go to `tokens`, at their `starts`. */
export function numberTokens(
  words: TokenWords,
  bounds: usize,
  from: i32,
  to: i32,
  starts: usize,
  tokens: usize,
): void {
  let count = startIn(starts, from);
  for (let line = from; line < to; line++) {
    const end = load<usize>(at(bounds, 2 * line + 1));
    for (let text = load<usize>(at(bounds, 2 * line)); text < end; text++) {
      let length = bytesBeforeBlank(text);
      if (length == 0) continue;
      for (let more = length; more == 16 && text + length < end; length += more)
        more = bytesBeforeBlank(text + length);
      length = min(length, (end - text) as i32);
      const slot = slotOf(words, text, length);
      const id = load<i32>(slot);
      store<i32>(at(tokens, count++), id != 0 ? id : addWord(words, slot, text, length));
      text += length;
    }
    store<i32>(at(starts, line + 1), count);
  }
}
