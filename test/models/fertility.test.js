import fc from 'fast-check';
import { expect, test } from 'vitest';
import { BlockStore } from '../../src/runtime/arrays/block-store.js';
import { readCorpus } from '../../src/text/corpus/read-corpus.js';
import { IndexedCorpus } from '../../src/training/indexed-corpus.js';
import { openTable } from '../../src/training/table.js';
import { CLIMBING } from '../../src/models/fertility/climb.js';
import { DISTORTIONS } from '../../src/models/fertility/distortion.js';
import { COUNTS_NAMES, fertilitiesOf } from '../../src/models/fertility/fertilities.js';
import { startingJumps } from '../../src/models/hmm/jumps.js';
import { defineKernel } from '../../src/runtime/kernels/kernel.js';
import { ibm4 } from '../../src/models/fertility/fertility.js';
import { THIS_THREAD } from '../../src/runtime/threads/threads.js';
import * as reference from '../reference/fertility.js';
import { NULL, range, sum } from '../reference/table.js';
import { sentences } from '../support/train.js';

const [CLASSES, OFFSETS, LONGEST] = [5, 31, 20];
const SMOOTHING = { positions: 0.2, offsets: 0.4 };

/** One pair under random parameters, as the kernels and as the reference take them. */
async function setUp(pair, { distortion, p1, seed }) {
  const store = new BlockStore();
  const corpus = await readCorpus({ pairs: [pair.map((side) => side.join(' '))] }, store, {});
  const indexed = IndexedCorpus.onThreads(corpus, store, THIS_THREAD);
  const table = await openTable(indexed, ibm4.format, { direction: 'forward' });
  const [{ source, target, partitions }, { rowStarts, columns }] = [corpus, table.shape];
  const size = distortion === 'offsets' ? CLASSES : LONGEST;
  const random = (length, make) =>
    Float32Array.from({ length }, () => make((seed = (seed * 48271) % 2147483647) / 2147483647));
  const arrays = {
    t: random(columns.length, (x) => 0.05 + x),
    jumps: startingJumps(CLASSES),
    givenClasses: random(source.size, (x) => 2 + Math.floor(3 * x)),
    generatedClasses: random(target.size, (x) => 2 + Math.floor(3 * x)),
    ...Object.fromEntries(COUNTS_NAMES.map((name) => [name, random(source.size, (x) => 30 * x)])),
    classFertilities: new Float32Array(10 * CLASSES).fill(0.1),
    distortions: random(DISTORTIONS[distortion].start(size).length, (x) => x * x),
    distortionSize: Uint32Array.of(size),
  };

  const idOf = (words, word) => range(words.size).find((id) => words.word(id) === word);
  const entryOf = (e, f) => columns.indexOf(idOf(source, e), rowStarts[idOf(target, f)]);
  const placeOf = ({ j, i, m, f, before, offset }) => {
    if (distortion === 'positions') return (size * m * (m - 1)) / 2 + (i - 1) * m + j - 1;
    const context =
      before === undefined
        ? CLASSES
        : before === NULL
          ? 1
          : arrays.givenClasses[idOf(source, before)];
    const row = context * CLASSES + arrays.generatedClasses[idOf(target, f)];
    return row * OFFSETS + Math.max(0, Math.min(OFFSETS - 1, offset + 15));
  };
  const fertilities = fertilitiesOf(arrays, Uint32Array.from(range(source.size)));
  const fertilityOf = (e, phi) => 10 * idOf(source, e) + Math.min(9, phi);
  const model = {
    ...{ distortion, p1, smoothing: SMOOTHING[distortion] },
    t: (e, f) => arrays.t[entryOf(e, f)],
    n: (e, phi) => fertilities[fertilityOf(e, phi)],
    d: (choice) => arrays.distortions[placeOf(choice)],
  };

  const settings = { distortion, p0: p1 && 0.2, p1, longest: 100, climbs: true };
  const tables = [table.reading(arrays)];
  const decode = async (climbs) => {
    const choose = defineKernel('choose', (own, [slice]) => ({
      choices: CLIMBING.choose(own, slice),
    }));
    const pass = { kernel: choose.name, settings: { ...settings, climbs }, tables };
    return [...(await indexed.engine.map(partitions, pass).next()).value.choices];
  };
  const totals = await indexed.engine.sum(partitions, {
    ...{ kernel: CLIMBING.count.name, settings, tables, counts: true },
    sums: {
      logLikelihood: 1,
      fertilities: fertilities.length,
      distortions: arrays.distortions.length,
    },
  });
  const [start, peak] = [await decode(false), await decode(true)];
  store.close();
  return { model, start, peak, totals, entryOf, fertilityOf, placeOf };
}

async function expectSameStep(pair, options, neighboursOf) {
  const [es, fs] = pair;
  const { model, start, peak, totals, ...places } = await setUp(pair, options);
  // Words that repeat can tie, so the two climbs may end in different places, but equally high.
  const heights = [peak, reference.climb(model, start, pair, neighboursOf).peak].map((a) =>
    Math.log(reference.probability(model, a, pair)),
  );
  expect(heights[0]).toBeCloseTo(heights[1], 4);

  const { near } = reference.climb(model, peak, pair, neighboursOf);
  const total = sum(near.map(({ p }) => p));
  expect(totals.sums.logLikelihood[0]).toBeCloseTo(Math.log(total), 4);

  const expectCounts = (actual, placesOf, weightOf = (p) => ({ own: p, ofPeak: 0 })) => {
    const expected = new Float64Array(actual.length);
    for (const { a, p } of near) {
      const { own, ofPeak } = weightOf(p / total);
      for (const place of placesOf(a)) expected[place] += own;
      for (const place of ofPeak > 0 ? placesOf(peak) : []) expected[place] += ofPeak;
    }
    expect(Math.max(...expected.map((count, k) => Math.abs(count - actual[k])))).toBeLessThan(1e-4);
  };
  expectCounts(totals.counts[0], (a) => a.map((i, j) => places.entryOf([NULL, ...es][i], fs[j])));
  expectCounts(totals.sums.fertilities, (a) =>
    es.map((e, k) => places.fertilityOf(e, a.filter((i) => i === k + 1).length)),
  );
  const choicesOf = options.distortion === 'offsets' ? reference.offsetsOf : reference.positionsOf;
  expectCounts(
    totals.sums.distortions,
    (a) => choicesOf(a, pair).map(places.placeOf),
    (p) => (p < 1e-3 ? { own: 0, ofPeak: p } : { own: p, ofPeak: 0 }),
  );
}

const optionsOf = (distortion) =>
  fc.record({
    distortion: fc.constant(distortion),
    p1: fc.constantFrom(0, 0.02, 0.4),
    seed: fc.integer({ min: 1000, max: 2 ** 30 }),
  });

test.each(['positions', 'offsets'])(
  'with %s, the climb and its counts match the enumeration of all alignments',
  async (distortion) => {
    const tiny = fc.tuple(sentences('abcde', 4), sentences('vwxyz', 4));
    await fc.assert(
      fc.asyncProperty(tiny, optionsOf(distortion), (pair, options) => {
        const all = reference.allAlignments(pair[0].length, pair[1].length);
        return expectSameStep(pair, options, (a) => all.filter((b) => reference.isNear(a, b)));
      }),
      { numRuns: 60 },
    );
  },
);

// The long ones have far offsets, and the lopsided ones fertilities beyond the table.
test.each(
  ['positions', 'offsets'].flatMap((distortion) =>
    [
      [9, 8],
      [11, 10],
      [4, 18],
      [1, 12],
      [14, 3],
    ].map(([l, m]) => ({ distortion, l, m })),
  ),
)(
  'with $distortion, cached scores match fresh ones all through a climb of $l by $m',
  async ({ distortion, l, m }) => {
    const pair = [range(l).map((i) => `e${i}`), range(m).map((j) => `f${j}`)];
    await fc.assert(
      fc.asyncProperty(optionsOf(distortion), (options) =>
        expectSameStep(pair, options, (a) => reference.neighbourhood(a, l)),
      ),
      { numRuns: 3, endOnFailure: true },
    );
  },
);
