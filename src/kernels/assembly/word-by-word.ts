// Visits a partition by generated word f. Its row t(f|·) is spread into a dense array once, and
// all of f's occurrences then read that array: no hashing, and it stays in cache.
import { columnOf, generatedStart, givenCount, givenLength, givenWordsOf } from './partition';
import { occurrenceStart, positionOf, rowCount, rowStart, sentenceOf } from './partition';
import { nullScore, prepareValues, scores, scoreToken } from './scoring';
import { at, at16, load4, newArray, splat } from './vector';

function spreadRow(values: usize, row: i32, dense: usize): void {
  for (let entry = rowStart(row), end = rowStart(row + 1); entry < end; entry++) {
    store<f32>(at(dense, columnOf(entry)), load<f32>(at(values, entry)));
  }
}

function addCount(counts: usize, word: i32, count: f64): void {
  const place = counts + ((word as usize) << 3);
  store<f64>(place, load<f64>(place) + count);
}

/** Fig. 3, lines 16–18. It goes four at a time: past the sentence's end it adds zeros. */
function addPosteriors(counts: usize, sentence: i32, total: f32): void {
  const share = 1 / (total as f64);
  let score = scores;
  let word = givenWordsOf(sentence);
  for (const end = at16(word, givenLength(sentence)); word < end; word += 8, score += 16) {
    addCount(counts, load<u16>(word), share * load<f32>(score));
    addCount(counts, load<u16>(word, 2), share * load<f32>(score, 4));
    addCount(counts, load<u16>(word, 4), share * load<f32>(score, 8));
    addCount(counts, load<u16>(word, 6), share * load<f32>(score, 12));
  }
  addCount(counts, 0, share * nullScore);
}

function collectRow(counts: usize, row: i32, values: usize): void {
  for (let entry = rowStart(row), end = rowStart(row + 1); entry < end; entry++) {
    const place = counts + ((columnOf(entry) as usize) << 3);
    store<f32>(at(values, entry), load<f64>(place) as f32);
    store<f64>(place, 0);
  }
}

/** The E-step. Replaces the slice `values` by its counts, and returns Σ log Σ α·t^β. */
export function countLinks(values: usize): f64 {
  const t = newArray(givenCount);
  const counts = newArray(2 * givenCount);
  prepareValues(values, rowStart(rowCount));
  let logLikelihood: f64 = 0;
  // Totals are multiplied up, so that a logarithm is needed only now and then.
  let product: f64 = 1;
  for (let row = 0; row < rowCount; row++) {
    spreadRow(values, row, t);
    for (let k = occurrenceStart(row), end = occurrenceStart(row + 1); k < end; k++) {
      const sentence = sentenceOf(k);
      const total = scoreToken(t, sentence, positionOf(k), true);
      addPosteriors(counts, sentence, total);
      product *= total;
      if (product < 1e-250 || product > 1e250) {
        logLikelihood += Math.log(product);
        product = 1;
      }
    }
    collectRow(counts, row, values);
  }
  return logLikelihood + Math.log(product);
}

/** The given position, from 1, with the best score. A tie goes to NULL (0), then to the lowest. */
function bestPosition(l: i32): i32 {
  let best = splat(nullScore);
  for (let i = 0; i < l; i += 4) best = f32x4.pmax(best, load4(scores, i));
  best = f32x4.pmax(best, v128.shuffle<f32>(best, best, 2, 3, 0, 1));
  best = f32x4.pmax(best, v128.shuffle<f32>(best, best, 1, 0, 3, 2));
  if (f32x4.extract_lane(best, 0) == nullScore) return 0;
  for (let i = 0; i < l; i += 4) {
    const hits = i32x4.bitmask(f32x4.eq(best, load4(scores, i)));
    if (hits != 0) return i + ctz(hits) + 1;
  }
  return 0;
}

/** Writes each generated token's best given position to `choices`, as 16-bit numbers. */
export function chooseLinks(values: usize, choices: usize): void {
  const t = newArray(givenCount);
  prepareValues(values, rowStart(rowCount));
  for (let row = 0; row < rowCount; row++) {
    spreadRow(values, row, t);
    for (let k = occurrenceStart(row), end = occurrenceStart(row + 1); k < end; k++) {
      const sentence = sentenceOf(k);
      scoreToken(t, sentence, positionOf(k), false);
      const token = (generatedStart(sentence) + positionOf(k)) as usize;
      store<u16>(choices + (token << 1), bestPosition(givenLength(sentence)));
    }
  }
}
