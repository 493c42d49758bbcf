// Fits a model of what the default model costs in place, checks it on a run ten times as large, fits
// it again with that run, and projects it.
//
//   node bench/projection.js
import { readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { BlockStore } from '../dist/src/runtime/arrays/block-store.js';
import { readCorpus } from '../dist/src/text/corpus/read-corpus.js';
import { IndexedCorpus } from '../dist/src/training/indexed-corpus.js';
import { coveringOf } from '../dist/src/models/joint/schedule.js';
import { ThreadPool } from '../dist/src/runtime/threads/thread-pool.js';
import { clusterSteps } from './cluster-steps.js';
import { unpack } from './corpora.js';
import { grow } from './growing-corpus.js';
import { printHeader, printRow } from './measure.js';
import { sized } from './toy.js';

const [SMALL, FITTED, CHECKED] = sized([250_000, 1e6, 1e7], [1200, 2000, 3000]);
const [FEW, MANY, CHECKING] = sized([2, 16, 8], [1, 2, 2]);
const SHARDS = sized(32, 2);
const [LINK_BYTES_A_SECOND, COORDINATOR_THREADS] = [1.25e9, 16];

const whole = (value) => Math.round(value).toLocaleString('en');
const hansards = unpack('hansards');

async function samplePairs(input) {
  const [store, pool] = [new BlockStore(), new ThreadPool()];
  const corpus = await readCorpus({ input }, store, { pool });
  const indexed = IndexedCorpus.onThreads(corpus, store, pool);
  const sample = await indexed.covering(coveringOf({}, corpus.pairs, {}), []);
  await pool.close();
  store.close();
  return sample.corpus.pairs;
}

/** Runs `pairs` pairs in place, on each of these numbers of workers. With none, it only draws their sample. */
async function measure(pairs, ...workerCounts) {
  const corpus = grow(hansards, pairs, SHARDS);
  const args = ['-i', corpus.joined, '--in-place', '--out-dir', corpus.path('out')];
  const files = readdirSync(corpus.joined).map((name) => join(corpus.joined, name));
  const sample = await samplePairs(files);
  const runs = [];
  for (const count of workerCounts) {
    const costs = await clusterSteps(args, { workers: count, dataRoot: corpus.path('') });
    runs.push({ costs, pairs, sample, count });
    rmSync(corpus.path('out'), { recursive: true });
  }
  rmSync(corpus.joined, { recursive: true });
  return runs.length > 0 ? runs : [{ sample }];
}

const [small] = await measure(SMALL, FEW);
const [few, many] = await measure(FITTED, FEW, MANY);
const [larger] = await measure(2 * FITTED);
const [checked] = await measure(CHECKED, CHECKING);

/** From a million pairs on, the sample grows as a power of the corpus. */
const power = Math.log2(larger.sample / few.sample);
const sampleOf = (pairs) => few.sample * (pairs / FITTED) ** power;

/**
 * Each cost has a part for each line, a part for each line of the sample, and a part for each worker,
 * which gets the tables. The first tables are the largest, and stop growing at about a million pairs.
 */
function fittedTo(runs) {
  return (name, pairs, count) => {
    const perWorker = (many.costs[name] - few.costs[name]) / (MANY - FEW);
    const tables = (run) => perWorker * run.count * Math.min(1, run.sample / few.sample);
    const [low, high] = runs.map((run) => (run.costs[name] - tables(run)) / run.sample);
    const [lowRatio, highRatio] = runs.map((run) => run.pairs / run.sample);
    const slope = (high - low) / (highRatio - lowRatio);
    const perLine = slope > 0 ? slope : 0;
    const perSampled = Math.max(0, high - perLine * highRatio);
    return perLine * pairs + perSampled * sampleOf(pairs) + perWorker * count;
  };
}

printHeader([`${whole(CHECKED)} pairs on ${CHECKING} workers`, 'Predicted', 'Measured']);
for (const [label, name, unit] of [
  ['Workers, CPU s', 'workers', 1],
  ['Their main threads', 'workersMainThreads', 1],
  ['Coordinator, CPU s', 'coordinator', 1],
  ['Its main thread', 'mainThread', 1],
  ['Wire, MB', 'bytes', 1e6],
]) {
  const both = [fittedTo([small, few])(name, CHECKED, CHECKING), checked.costs[name]];
  printRow([label, ...both.map((cost) => whole(cost / unit))]);
}

const predict = fittedTo([few, checked]);
printHeader(['Pairs', 'Workers × threads', 'Wire, GB', 'Time, s', 'Against 1 thread']);
for (const [pairs, count, threads] of [
  [1e8, 2, 64],
  [1e8, 8, 16],
  [1e8, 32, 4],
  [1e9, 32, 32],
]) {
  const cost = (name) => predict(name, pairs, count);
  // Nothing is taken to overlap, and no thread to slow another.
  const seconds =
    (cost('workers') - cost('workersMainThreads')) / (count * threads) +
    cost('workersMainThreads') / count +
    cost('mainThread') +
    (cost('coordinator') - cost('mainThread')) / COORDINATOR_THREADS +
    cost('bytes') / LINK_BYTES_A_SECOND;
  const speedUp = predict('workers', pairs, 1) / seconds;
  const wire = (cost('bytes') / 1e9).toFixed(1);
  printRow([whole(pairs), `${count} × ${threads}`, wire, whole(seconds), `${whole(speedUp)}×`]);
}
