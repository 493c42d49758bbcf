// Sizes past 32-bit numbers, which are too large for the tests. It reserves 52 GB at once, and needs 20 GB of disk.
//
//   node bench/limits.js [tokens] [entries] [words]
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { sharedArray, sharedCopy } from '../dist/src/runtime/arrays/shared-memory.js';
import * as vocabulary from '../dist/src/text/corpus/vocabulary.js';
import { newSum } from '../dist/src/training/engine/exact-sum.js';
import { callKernel as run } from '../dist/src/runtime/kernels/kernel.js';
import { ThreadPool } from '../dist/src/runtime/threads/thread-pool.js';
import { readModel } from '../dist/src/aligner/model-file.js';
import { scratchFolder, writeLines } from './corpora.js';
import { BIN, timed } from './measure.js';
import { sized } from './toy.js';

const { MAX_BYTES, MAX_WORDS } = sized(vocabulary, { MAX_BYTES: 1000, MAX_WORDS: 100 });

/** Two lines that take turns, until their source has more than 2³¹ tokens. */
async function manyTokens() {
  const [length, lines] = sized([1000, 2_150_000], [3, 1000]);
  const folder = scratchFolder();
  const line = (word, target) => `${word} ${'a '.repeat(length - 1)}||| ${target}`;
  writeLines(`${folder}/two`, [line('b', 'x'), line('c', 'y')]);
  const align = '"$0" "$1" align -q -i - --model loglinear --direction forward --iterations 2';
  const script = `cd "$2"; yes "$(cat two)" | head -n ${lines} | ${align} --no-null --lambda 0 --no-learn-lambda --save model | uniq -c`;
  const { megabytes } = timed(
    'sh',
    ['-c', script, process.execPath, BIN, folder],
    `${folder}/links`,
  );
  assert.equal(readFileSync(`${folder}/links`, 'utf8').trim(), `${lines} 0-0`);
  const { counts } = (await readModel(`${folder}/model`)).words.source;
  assert.deepEqual([...counts], [lines, lines / 2, lines * (length - 1), lines / 2]);
  console.log(
    `${lines * length} source tokens were counted and aligned in ${megabytes.toFixed(0)} MB`,
  );
}

/** On a thread, since a message has limits of its own. Only the pages that are touched take memory. */
async function farEntries() {
  const pool = new ThreadPool(1);
  const onThread = (name, settings, inputs) => pool.call({ name }, settings, inputs);
  const start = sized(2 ** 31, 2 ** 10) + 5;
  const [t, columns] = [Float32Array, Uint32Array].map((Type) => sharedArray(Type, start + 2));
  const sum = newSum(start + 2);
  const { totals } = sum;
  const [slice, entries] = [sharedCopy(Float32Array.of(1, 3)), Uint32Array.of(start, start + 1)];
  const [range, ofSlice] = [
    { from: start, to: start + 2 },
    { from: 0, to: 2 },
  ];
  for (const values of [Float32Array.of(1, 1), slice]) {
    await onThread('add-range', ofSlice, { sum, values, places: entries });
  }
  const counted = { rowStarts: Uint32Array.of(0, start, start + 2), columns, counts: totals };
  const sums = await onThread(
    'sum-range',
    { ...range, givenCount: 1, extra: 0, byRowToo: true },
    counted,
  );
  assert.deepEqual(sums.byRow, Float64Array.of(6));
  const denominators = Float32Array.from(sums.byColumn);
  await onThread('divide-range', range, { columns, counts: totals, denominators, t });
  await onThread('gather-range', ofSlice, { values: t, entries, picked: slice });
  assert.deepEqual(slice, Float32Array.of(2 / 6, 4 / 6));
  await pool.close();
  console.log(`entries from ${start} on were summed, normalised and gathered`);
}

/** The last word of the largest vocabulary meets itself. All the other words' text is one long word. */
function mostWords() {
  const last = MAX_WORDS - 1;
  const range = { from: 0, to: 1 };
  const byWord = (Type, value) => new Type(MAX_WORDS).fill(value, last);
  const [rowStarts, starts] = [1, MAX_BYTES].map((end) =>
    new Uint32Array(MAX_WORDS + 1).fill(end, MAX_WORDS),
  );
  const table = { rowStarts, columns: Uint32Array.of(last), counts: Float64Array.of(2) };
  const sums = run(
    'sum-range',
    { ...range, givenCount: MAX_WORDS, extra: 0, byRowToo: true },
    table,
  );
  assert.deepEqual([sums.byColumn[last], ...sums.byRow], [2, 2]);

  const [text, letters] = [new Uint16Array(MAX_BYTES), byWord(Uint32Array, 1)];
  const likeness = new Uint8Array(1);
  starts[last] = MAX_BYTES - 5;
  const kinds = new Uint8Array(MAX_WORDS);
  const words = { starts, text, letters, kinds };
  run('compare-range', range, { shape: table, given: words, generated: words, likeness });
  assert.equal(likeness[0], 255);

  const [linked, lifts] = [byWord(Float32Array, 1), new Float32Array(1)];
  const shares = { linked0: linked, linked1: linked, before0: linked, before1: linked };
  run(
    'lift-range',
    { ...range, total: 2, spellingCount: 0, punctuation: 1 },
    { ...table, ...shares, kinds0: kinds, kinds1: kinds, likeness, lifts },
  );
  assert.equal(lifts[0], 1);
  console.log(`word ${last} was summed, compared and updated`);
}

// A process that has reserved so much memory may not be let start another.
const wanted = (part) => process.argv.length === 2 || process.argv.includes(part);
if (wanted('tokens')) await manyTokens();
if (wanted('entries')) await farEntries();
if (wanted('words')) mostWords();
