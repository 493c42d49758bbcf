// What --prune leaves of a table, and what that does to the links.
import { BlockStore } from '../dist/src/runtime/arrays/block-store.js';
import { readCorpus } from '../dist/src/text/corpus/read-corpus.js';
import { IndexedCorpus } from '../dist/src/training/indexed-corpus.js';
import { formatLinks } from '../dist/src/text/links/format.js';
import { resolveOptions } from '../dist/src/models/registry.js';
import { finalLinks, startTraining } from '../dist/src/aligner/train.js';
import { ThreadPool } from '../dist/src/runtime/threads/thread-pool.js';
import { writeFile } from 'node:fs/promises';
import { printHeader, printRow, score } from './measure.js';

const MODELS = { '`convex`, forward': { model: 'convex', direction: 'forward' }, '`joint`': {} };
const CUTOFFS = [undefined, 1e-6, 1e-4, 1e-3];

export async function pruning(corpusOf) {
  const { joined, path, test } = corpusOf('hansards:100000');
  const [store, pool] = [new BlockStore(), new ThreadPool()];
  const indexed = IndexedCorpus.onThreads(await readCorpus({ input: joined }, store), store, pool);
  printHeader(['`--prune`', ...Object.keys(MODELS).flatMap((name) => [`${name}: pairs`, 'AER'])]);
  for (const prune of CUTOFFS) {
    const row = [String(prune ?? 'none')];
    for (const options of Object.values(MODELS)) {
      const training = await startTraining(indexed, {
        options: resolveOptions({ ...options, prune }),
        golds: [],
      });
      while (!training.done) await training.step();
      const batches = [];
      for await (const links of finalLinks(training)) batches.push(Buffer.from(formatLinks(links)));
      await writeFile(path('links'), batches);
      const [{ columns }] = Object.values(training.state.shapes);
      row.push(columns.length.toLocaleString('en'), score(test, path('links')).aer);
    }
    printRow(row);
  }
  await pool.close();
  store.close();
}
