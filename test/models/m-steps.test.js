// The M-steps that run in WebAssembly, against their equations.
import { expect, test } from 'vitest';
import { LEAST_LIFT } from '../../src/models/joint/unseen-words.js';
import { copyIn, copyOut, wasm } from '../../src/runtime/kernels/wasm.js';
import { liftRange } from '../../src/models/joint/update-lexicon.js';
import { updateJumps } from '../../src/models/hmm/jumps.js';
import { CHUNK_ENTRIES } from '../../src/table/chunks.js';

const ROW_LENGTHS = [0, 5, 0, 0, CHUNK_ENTRIES - 5, 2 * CHUNK_ENTRIES + 1, 0, 7, 0];
const rowOf = ROW_LENGTHS.flatMap((length, f) => Array(length).fill(f));
const byEntry = (Type, value) => Type.from(rowOf, (_, k) => value(k));
const byWord = (length, step) => Float32Array.from({ length }, (_, word) => (word + 1) * step);

test.each([
  [0, rowOf.length],
  [3, CHUNK_ENTRIES + 4],
  [CHUNK_ENTRIES, rowOf.length - 2],
])('the lifts from entry %i to %i are c(e, f)·N / (c(e)·c(f)), or dead', (from, to) => {
  let end = 0;
  const arrays = {
    rowStarts: Uint32Array.of(0, ...ROW_LENGTHS.map((length) => (end += length))),
    columns: byEntry(Uint32Array, (k) => k % 11),
    counts: byEntry(Float64Array, (k) => (k % 7) ** 4 / 1e5),
    likeness: byEntry(Uint8Array, (k) => (k % 5 === 0 ? 200 : 0)),
    lifts: byEntry(Float32Array, (k) => 1 + (k % 3)),
    linked0: byWord(11, 0.02),
    before0: byWord(11, 0.03),
    linked1: byWord(ROW_LENGTHS.length, 0.04),
    before1: byWord(ROW_LENGTHS.length, 0.01),
    kinds0: Uint8Array.from({ length: 11 }, (_, word) => word % 3),
    kinds1: Uint8Array.from(ROW_LENGTHS, (_, word) => word % 3),
  };
  const { columns, counts, likeness, lifts, linked0, linked1, before0, before1 } = arrays;
  const settings = { from, to, total: 9, spellingCount: 0.001, punctuation: 0.25 };
  let largest = 0;
  const expected = lifts.map((old, k) => {
    if (k < from || k >= to) return old;
    const [e, f] = [columns[k], rowOf[k]];
    const factor = (e % 3) * (f % 3) === 2 ? 0.25 : 1;
    const found =
      (factor * (counts[k] + 0.001 * likeness[k]) * (1 / (9 * linked1[f]))) / linked0[e];
    const lift = Math.fround(e > 0 && found > 0.003 ? found : LEAST_LIFT);
    const changes = [lift * linked1[f] - old * before1[f], lift * linked0[e] - old * before0[e]];
    largest = Math.max(largest, ...changes.map(Math.abs));
    return lift;
  });
  expect(liftRange.compute(settings, arrays)).toBe(largest);
  expect(lifts).toEqual(expected);
});

test('lifts find their rows past entry 2³¹', () => {
  const start = 2 ** 31 - 1;
  const [ones, linked1] = [Float32Array.of(1, 1, 1), Float32Array.of(1, 0.5, 0.25)];
  const rowStarts = Uint32Array.of(0, start, start + 2, 2 ** 32 - 1);
  wasm.freeAll();
  const byWord = [rowStarts, ones, linked1, ones, ones].map(copyIn);
  const kinds = copyIn(new Uint8Array(3));
  const step = wasm.newLiftStep(1, 0, 1, LEAST_LIFT, ...byWord, kinds, kinds);
  const run = [ones, new Float64Array(ones), new Uint32Array(ones), new Uint8Array(3)].map(copyIn);
  wasm.liftAll(step, start, 3, ...run);
  expect(copyOut(run[0], new Float32Array(3))).toEqual(Float32Array.of(2, 2, 4));
});

test.each([
  [false, 1],
  [true, 1],
  [true, 0.25],
])('jumps follow their counts (by class: %s, step: %d)', (byClass, step) => {
  const [factors, classes, buckets] = [4, 3, 12];
  const counts = new Float64Array(factors * classes * buckets).map((_, k) => (k * k) % 17);
  const sum = (values) => values.reduce((a, b) => a + b, 0);
  const first = counts.subarray(0, classes * buckets);
  const share = (b) => sum(first.filter((_, k) => k % buckets === b)) / sum(first) + 1e-5;
  const jumps = new Float32Array(counts.length).fill(2);
  updateJumps(jumps, counts, byClass, step);
  jumps.forEach((weight, k) => {
    const [factor, b] = [Math.floor(k / first.length), k % buckets];
    const counted = factor === 1 ? 1 - share(0) - share(buckets - 1) : 1;
    const total = sum(counts.subarray(k - b, k - b + buckets)) / counted;
    const ratio = byClass ? (counts[k] / share(b) + 20) / (total + 20) : 1;
    const found = (factor === 0 ? share(b) : 1) * Math.sqrt(ratio);
    expect(weight).toBeCloseTo(2 + step * (found - 2), 6);
  });
});
