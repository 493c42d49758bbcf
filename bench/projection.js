// Calibrates the cost model, checks it against runs on 2, 8 and 32 workers, and projects it.
//
//   node bench/projection.js
import { rmSync } from 'node:fs';
import { BlockStore } from '../dist/src/runtime/arrays/block-store.js';
import { readCorpus } from '../dist/src/text/corpus/read-corpus.js';
import { IndexedCorpus } from '../dist/src/training/indexed-corpus.js';
import { resolveOptions } from '../dist/src/models/registry.js';
import { startTraining } from '../dist/src/aligner/train.js';
import { ThreadPool } from '../dist/src/runtime/threads/thread-pool.js';
import { clusterSteps } from './cluster-steps.js';
import { unpack } from './corpora.js';
import { calibrate, lawThrough, sizesOf, wallSeconds } from './cost-model.js';
import { grow } from './growing-corpus.js';
import { lexalign, printHeader, printRow } from './measure.js';
import { sized } from './toy.js';

const [PAIRS, SHARDS] = [300_000, sized(32, 2)];
/** The numbers of workers that calibrate the model, and those that check it. */
const [FEW, MANY, CHECKED] = sized([1, 16, [2, 8, 32]], [1, 2, []]);
const FLAGS = { joint: [], convex: ['--model', 'convex', '--direction', 'forward'] };

const whole = (value) => Math.round(value).toLocaleString('en');

/** The sizes of a corpus's vocabularies and tables. */
async function probe(spec, trains) {
  const [store, pool] = [new BlockStore(), new ThreadPool()];
  const corpus = await readCorpus({ input: unpack(spec).joined }, store, { pool });
  const indexed = IndexedCorpus.onThreads(corpus, store, pool);
  const meeting = (await indexed.layout({ direction: 'forward' })).shape.columns.length;
  const tables = [];
  const training =
    trains && (await startTraining(indexed, { options: resolveOptions({}), golds: [] }));
  while (training && (await training.step()).length > 0) {
    tables.push(Object.values(training.state.shapes)[0].columns.length);
  }
  await pool.close();
  store.close();
  const words = corpus.source.size + corpus.target.size;
  return { pairs: corpus.pairs, words, meeting, growing: tables.at(-1), tables };
}

async function measureFacts() {
  const probes = [];
  for (const pairs of [1000, 10_000, PAIRS])
    probes.push(await probe(`hansards:${pairs}`, pairs === PAIRS));
  probes.push(await probe('hansards', true));
  const lawOf = (key) =>
    lawThrough(probes.filter((each) => each[key]).map((each) => [each.pairs, each[key]]));
  const laws = { words: lawOf('words'), meeting: lawOf('meeting'), growing: lawOf('growing') };
  printHeader(['Pairs', 'Words', 'Word pairs that meet', "In `joint`'s table"]);
  for (const pairs of [probes.at(-1).pairs, 1e7, 1e8, 1e9]) {
    printRow([pairs, ...Object.values(laws).map((law) => law(pairs))].map(whole));
  }
  return {
    laws,
    sampleShares: probes
      .at(-2)
      .tables.slice(0, 3)
      .map((size) => size / laws.meeting(30_000)),
  };
}

async function runInPlace(corpus, model, setup) {
  const out = corpus.path('out');
  const args = ['-i', corpus.joined, '--in-place', '--out-dir', out, ...FLAGS[model]];
  const run = await clusterSteps(args, { workers: setup.workers, dataRoot: corpus.path('') });
  rmSync(out, { recursive: true });
  return { ...run, setup };
}

const facts = await measureFacts();
const [corpus, tiny] = [
  grow(unpack(`hansards:${PAIRS}`), sized(PAIRS, 600), SHARDS),
  grow(unpack('hansards:3000'), sized(3000, 100), 2),
];
const on = (workers) => ({ pairs: PAIRS, workers, shards: SHARDS });
const models = [];
printHeader([
  'Predicted / measured',
  'Workers',
  'Wire, MB',
  'Workers, CPU s',
  'Coordinator, CPU s',
]);
for (const model of Object.keys(FLAGS)) {
  const startUp = await runInPlace(tiny, model, { workers: 2 });
  const known = [
    await runInPlace(corpus, model, on(FEW)),
    await runInPlace(corpus, model, on(MANY)),
  ];
  const predict = calibrate(model, facts, startUp, known);
  const both = (setup, run) => {
    const predicted = predict(setup);
    const cell = (key, unit) =>
      `${whole(predicted[key] / unit)} / ${run ? whole(run[key] / unit) : ''}`;
    return [cell('bytes', 1e6), cell('workers', 1), cell('coordinator', 1)];
  };
  for (const workers of CHECKED) {
    printRow([
      `\`${model}\``,
      String(workers),
      ...both(on(workers), await runInPlace(corpus, model, on(workers))),
    ]);
  }
  // `node bench/scale.js cluster` measures this one.
  if (model === 'joint') printRow(['`joint`, 10M pairs', '8', ...both({ ...on(8), pairs: 1e7 })]);
  const local = lexalign(['align', '-q', '-i', corpus.joined, '--threads', 1, ...FLAGS[model]]);
  models.push({ model, predict, perVisit: local.cpuSeconds / sizesOf(model, facts, on(1)).visits });
}

printHeader([
  'A projection',
  'Pairs',
  'Workers × threads',
  'Wire, GB',
  'Time, min',
  'Against 1 thread',
]);
for (const { model, predict, perVisit } of models) {
  for (const [pairs, workers, threads] of [
    [1e8, 2, 64],
    [1e8, 8, 16],
    [1e8, 32, 4],
    [1e9, 8, 16],
    [1e9, 32, 32],
  ]) {
    const setup = { pairs, workers, threads, shards: 256 };
    const seconds = wallSeconds(predict(setup), setup);
    const speedUp = (perVisit * sizesOf(model, facts, setup).visits) / seconds;
    const sizes = [predict(setup).bytes / 1e9, seconds / 60].map((value) => value.toFixed(1));
    printRow([
      `\`${model}\``,
      whole(pairs),
      `${workers} × ${threads}`,
      ...sizes,
      `${whole(speedUp)}×`,
    ]);
  }
}
