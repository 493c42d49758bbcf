// What a cell costs in an iteration on one thread.
import { readBlock } from '../dist/src/runtime/arrays/block.js';
import { BlockStore } from '../dist/src/runtime/arrays/block-store.js';
import { readCorpus } from '../dist/src/text/corpus/read-corpus.js';
import { IndexedCorpus } from '../dist/src/training/indexed-corpus.js';
import { resolveOptions } from '../dist/src/models/registry.js';
import { startTraining } from '../dist/src/aligner/train.js';
import { THIS_THREAD } from '../dist/src/runtime/threads/threads.js';
import { medians, printHeader, printRow } from './measure.js';

const FORWARD = { direction: 'forward', iterations: 3 };
const MODELS = {
  '`ibm1`': { model: 'ibm1', ...FORWARD },
  '`loglinear`': { model: 'loglinear', ...FORWARD },
  '`convex`, β = 1−d': { model: 'convex', ...FORWARD },
  '`hmm`': { model: 'hmm', warmup: 1, ...FORWARD },
  '`joint`, both directions': { model: 'joint', sample: 'all' },
};

function cellsOf({ partitions }) {
  let cells = 0;
  for (const { sentences, lines } of partitions) {
    const { sourceStarts: sources, targetStarts: targets } = readBlock(sentences);
    for (let k = 0; k < lines; k++) {
      cells += (sources[k + 1] - sources[k] + 1) * (targets[k + 1] - targets[k]);
    }
  }
  return cells;
}

/** The time in each part of the last iteration. */
async function lastIteration(indexed, options) {
  const spec = { options: resolveOptions(options), golds: [], measureLast: false };
  let [start, eStepEnd] = [0, 0];
  const training = await startTraining(indexed, spec, {
    onProgress: () => (eStepEnd = performance.now()),
  });
  while (training.state.updates < training.plannedUpdates) {
    start = performance.now();
    await training.step();
  }
  return { seconds: (performance.now() - start) / 1000, eStep: (eStepEnd - start) / 1000 };
}

export async function cells(corpusOf) {
  const store = new BlockStore();
  const corpus = await readCorpus({ input: corpusOf('hansards:247878').joined }, store);
  const [count, indexed] = [cellsOf(corpus), IndexedCorpus.onThreads(corpus, store, THIS_THREAD)];
  console.log(`\n${(count / 1e6).toFixed(0)}M cells`);
  printHeader(['Model', 'E-step with its slices, ns', 'M-step, ns']);
  const results = await medians(
    3,
    ...Object.values(MODELS).map((options) => () => lastIteration(indexed, options)),
  );
  for (const [k, name] of Object.keys(MODELS).entries()) {
    const { seconds, eStep } = results[k];
    printRow([name, ...[eStep, seconds - eStep].map((part) => (1e9 * part) / count)]);
  }
  store.close();
}
