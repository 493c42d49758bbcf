// The default model on a large corpus, locally and on a cluster.
//
//   node bench/scale.js [PAIRS]
import { execFileSync } from 'node:child_process';
import { BlockStore } from '../dist/src/arrays/block-store.js';
import { readCorpus } from '../dist/src/corpus/read-corpus.js';
import { IndexedCorpus } from '../dist/src/em/indexed-corpus.js';
import { THIS_THREAD } from '../dist/src/threads/threads.js';
import { clusterSteps } from './cluster-steps.js';
import { unpack } from './corpora.js';
import { grow } from './growing-corpus.js';
import { align, printHeader, printRow } from './measure.js';

const PAIRS = Number(process.argv[2] ?? 1e7);

function printSteps(steps) {
  const names = ['Reading and upload', 'Index and iteration 1'];
  printHeader([
    'Step',
    'Wall, s',
    'Wire, MB',
    'Workers, CPU s',
    'Coordinator, CPU s',
    'Its main thread',
  ]);
  steps.forEach(({ seconds, bytes, workers, coordinator, mainThread }, k) => {
    const name = names[k] ?? (k === steps.length - 1 ? 'Decoding' : `Iteration ${k}`);
    printRow([
      name,
      ...[seconds, bytes / 1e6, workers, coordinator, mainThread].map((value) => value.toFixed(1)),
    ]);
  });
}

async function tableSize({ joined }) {
  const store = new BlockStore();
  const corpus = await readCorpus({ input: joined }, store);
  const indexed = IndexedCorpus.onThreads(corpus, store, THIS_THREAD);
  const { shape } = await indexed.layout({ direction: 'forward', fold: true });
  store.close();
  return { pairs: corpus.pairs, entries: shape.columns.length };
}

/** Fits entries ∝ pairs^γ to a tenth of the real text and to all of it. */
async function printTableGrowth(hansards) {
  const [small, large] = [await tableSize(unpack('hansards:113010')), await tableSize(hansards)];
  const gamma = Math.log(large.entries / small.entries) / Math.log(large.pairs / small.pairs);
  const at = (pairs) => `${((large.entries * (pairs / large.pairs) ** gamma) / 1e6).toFixed(0)}M`;
  console.log(
    `\nWord pairs: ${at(large.pairs)} in the Hansards, growing as pairs^${gamma.toFixed(2)}`,
  );
  console.log(`Projection: ${at(1e7)} at 10M pairs, ${at(1e8)} at 100M, ${at(1e9)} at 1B`);
}

const hansards = unpack('hansards');
await printTableGrowth(hansards);
const corpus = grow(hansards, PAIRS);
const local = align(corpus, '--threads 2');
const cluster = await clusterSteps(corpus.joined, corpus.path('cluster.links'));
execFileSync('cmp', [local.links, corpus.path('cluster.links')]);

console.log(`\n${cluster.summary}; β = ${corpus.betas.map((beta) => beta.toFixed(2)).join(', ')}`);
console.log(`The same links from both, with AER ${local.aer.toFixed(2)}`);
printHeader(['Where', 'Time, s', 'Peak memory, MB']);
printRow(['2 threads', local.seconds.toFixed(0), local.megabytes.toFixed(0)]);
const memory = `${cluster.megabytes.toFixed(0)}, and ${cluster.workerMegabytes.toFixed(0)} a worker`;
printRow(['A coordinator and 2 one-thread workers', cluster.seconds.toFixed(0), memory]);
printSteps(cluster.steps);
