// Loops between a partition's tokens and arrays by word. `words` has each token's 16-bit word number.
import { startIn } from './starts';
import { at, at16 } from './vector';

function wordOf(words: usize, token: i32): i32 {
  return load<u16>(at16(words, token));
}

export function multiplyByWords(words: usize, count: i32, factors: usize, products: usize): void {
  for (let token = 0; token < count; token++) {
    const place = at(products, token);
    store<f32>(place, load<f32>(place) * load<f32>(at(factors, wordOf(words, token))));
  }
}

/** Adds each token's 32-bit value to its word's 64-bit sum. */
export function sumByWord(words: usize, count: i32, values: usize, sums: usize): void {
  for (let token = 0; token < count; token++) {
    const place = at(sums, 2 * wordOf(words, token));
    store<f64>(place, load<f64>(place) + load<f32>(at(values, token)));
  }
}

/** Writes a byte for each token. */
export function classesOfTokens(words: usize, count: i32, classOf: usize, classes: usize): void {
  for (let token = 0; token < count; token++)
    store<u8>(classes + token, load<f32>(at(classOf, wordOf(words, token))) as i32);
}

/** Adds the values of each line's words to its 64-bit total. */
export function addWordsToLines(
  starts: usize,
  lines: i32,
  words: usize,
  values: usize,
  totals: usize,
): void {
  for (let line = 0; line < lines; line++) {
    let total = load<f64>(at(totals, 2 * line));
    for (let token = startIn(starts, line); token < startIn(starts, line + 1); token++)
      total += load<f32>(at(values, wordOf(words, token)));
    store<f64>(at(totals, 2 * line), total);
  }
}

export function fillAll(values: usize, count: i32, value: f32): void {
  for (let k = 0; k < count; k++) store<f32>(at(values, k), value);
}
