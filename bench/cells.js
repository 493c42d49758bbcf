// What a cell costs in an iteration on one thread, beside the least that its memory traffic allows.
import { readBlock } from '../dist/src/arrays/block.js';
import { BlockStore } from '../dist/src/arrays/block-store.js';
import { readCorpus } from '../dist/src/corpus/read-corpus.js';
import { execute } from '../dist/src/em/execute.js';
import { IndexedCorpus } from '../dist/src/em/indexed-corpus.js';
import { Training } from '../dist/src/em/training.js';
import { resolveOptions } from '../dist/src/models/registry.js';
import { medians, printHeader, printRow } from './measure.js';

const FORWARD = { direction: 'forward', iterations: 3 };
const MODELS = {
  '`ibm1`': { model: 'ibm1', ...FORWARD },
  '`loglinear`': { model: 'loglinear', ...FORWARD },
  '`convex`, β = 1−d': { model: 'convex', ...FORWARD },
  '`hmm`': { model: 'hmm', warmup: 1, ...FORWARD },
  '`joint`, both directions': { model: 'joint' },
};
/** An HMM's 4-byte cell is written, read, written and read again. */
const HMM_BYTES_PER_CELL = 16;

/** Bytes read and written per nanosecond, by the fastest of some copies far larger than any cache. */
function bandwidth() {
  const [from, to] = [1, 2].map((value) => new Uint8Array(2 ** 29).fill(value));
  const times = Array.from({ length: 7 }, () => {
    const start = performance.now();
    to.set(from);
    return performance.now() - start;
  });
  return (2 * from.length) / (1e6 * Math.min(...times));
}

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

const sum = (values) => values.reduce((total, value) => total + value, 0);

/** A runner that notes the time in kernels, and the bytes that an E-step reads and writes. */
class Stopwatch {
  width = 1;
  reset() {
    Object.assign(this, { eStepMs: 0, otherMs: 0, bytes: 0, hasCells: false });
  }

  async run(task) {
    const start = performance.now();
    const result = execute(task);
    const isEStep = /^count-(links|hmm|joint)$/.test(task.kernel);
    this[isEStep ? 'eStepMs' : 'otherMs'] += performance.now() - start;
    if (!isEStep) return result;
    const arrays = [...Object.values(task.inputs), ...Object.values(result)];
    this.bytes += sum([...arrays.map((a) => a.byteLength), ...task.blocks.map((b) => b.length)]);
    this.hasCells = task.kernel !== 'count-links';
    return result;
  }
}

async function lastIteration(indexed, watch, options) {
  const job = { options: resolveOptions(options), golds: [], measureLast: false };
  const training = await Training.start(indexed, job);
  while (training.state.updates < training.plannedUpdates) {
    watch.reset();
    await training.step();
  }
  return { ...watch, seconds: (watch.eStepMs + watch.otherMs) / 1000 };
}

export async function cells(corpusOf) {
  const store = new BlockStore();
  const corpus = await readCorpus({ input: corpusOf('hansards:247878').joined }, store);
  const [count, bytesPerNs, watch] = [cellsOf(corpus), bandwidth(), new Stopwatch()];
  const indexed = new IndexedCorpus(corpus, store, watch);
  console.log(`\n${(count / 1e6).toFixed(0)}M cells; memory moves ${bytesPerNs.toFixed(1)} GB/s`);
  printHeader(['Model', 'E-step, ns', 'Bytes', 'Bandwidth limit, ns', 'Slices and M-step, ns']);
  const runs = Object.values(MODELS).map((options) => () => lastIteration(indexed, watch, options));
  const results = await medians(5, ...runs);
  for (const [k, name] of Object.keys(MODELS).entries()) {
    const { eStepMs, otherMs, hasCells } = results[k];
    const bytes = results[k].bytes / count + (hasCells ? HMM_BYTES_PER_CELL : 0);
    const perCell = (ms) => (1e6 * ms) / count;
    printRow([name, perCell(eStepMs), bytes, bytes / bytesPerNs, perCell(otherMs)]);
  }
  store.close();
}
