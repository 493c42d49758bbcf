// Goes between a partition's tokens and their words. Each loop is a function of its own,
// since V8 takes several times as long to compile it within its caller.

export function multiplyByWords(
  words: Uint16Array,
  factors: Float32Array,
  products: Float32Array,
): void {
  for (let token = 0; token < words.length; token++) products[token] *= factors[words[token]];
}

export function sumByWord(
  words: Uint16Array,
  values: Float32Array,
  wordCount: number,
): Float64Array {
  const sums = new Float64Array(wordCount);
  for (let token = 0; token < words.length; token++) sums[words[token]] += values[token];
  return sums;
}

export function classesOfTokens(words: Uint16Array, classOf: Float32Array): Uint8Array {
  const classes = new Uint8Array(words.length);
  for (let token = 0; token < words.length; token++) classes[token] = classOf[words[token]];
  return classes;
}

export function addWordsToLines(
  starts: Uint32Array,
  words: Uint16Array,
  values: Float32Array,
  totals: Float64Array,
): void {
  for (let line = 0; line < totals.length; line++) {
    for (let token = starts[line]; token < starts[line + 1]; token++)
      totals[line] += values[words[token]];
  }
}
