// Runs whose client is the test itself, which saves a process and shows every bit of the objectives.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, onTestFinished } from 'vitest';
import { built } from '../../support/cli.js';
import { Speaker } from '../../support/cluster.js';
import { syntheticCorpus } from '../../support/synthetic.js';

const { ClusterClient } = built('coordinator/client/cluster-client.js');
const { clusterTrainer } = built('coordinator/client/cluster-trainer.js');
const { parseAddress } = built('proto/address.js');
const { BlockStore } = built('src/runtime/arrays/block-store.js');
const { readCorpus } = built('src/text/corpus/read-corpus.js');
const { localTrainer } = built('src/aligner/local-trainer.js');
const { formatLinks } = built('src/text/links/format.js');
const { resolveOptions } = built('src/models/registry.js');

export async function withCorpus(input, partitionCells, use) {
  const store = new BlockStore();
  try {
    return await use(await readCorpus({ input }, store, { partitionCells }), store);
  } finally {
    store.close();
  }
}

export function specOf(options) {
  return { options: resolveOptions(options), golds: [], measureLast: true };
}

/** Resolves to the links and the objectives. */
export function trainWith(trainer, input, { partitionCells, ...options }) {
  return withCorpus(input, partitionCells, async (corpus, store) => {
    const outcome = { links: '', objectives: [] };
    const onMeasurements = (rows) => outcome.objectives.push(...rows.map((row) => row.objective));
    for await (const links of trainer(corpus, store, specOf(options), { onMeasurements })) {
      outcome.links += Buffer.from(formatLinks(links)).toString();
    }
    return outcome;
  }).finally(() => trainer.pool.close());
}

/** Like a `Process` that runs `align --cluster`. */
class Client extends Speaker {
  stopped = new AbortController();

  constructor({ address, access }, input, options) {
    super();
    const say = (message) => (this.stderr += `${message}\n`);
    const settings = { wasReached: true, onWarning: say, signal: this.stopped.signal };
    const client = new ClusterClient(parseAddress('', address), access, settings);
    this.result = trainWith(clusterTrainer(client, { note: say, warn: say }), input, options)
      .catch((error) => ({ error: say(error.message) }))
      .finally(() => {
        client.close();
        this.hasExited = true;
      });
    onTestFinished(() => this.stop());
  }

  stop() {
    this.stopped.abort();
    return this.result;
  }
}

/** A synthetic corpus and options, for all the tests of a file. */
export function training(corpusSettings, options) {
  const folder = mkdtempSync(join(tmpdir(), 'lexalign-corpus-'));
  afterAll(() => rmSync(folder, { recursive: true }));
  const input = join(folder, 'corpus');
  writeFileSync(input, syntheticCorpus(corpusSettings).text);
  let local;
  const onThreads = (threads) => trainWith(localTrainer(threads), input, options);
  const undisturbed = () => (local ??= onThreads(1));
  return {
    input,
    onThreads,
    undisturbed,
    on: (cluster) => new Client(cluster, input, options),
    /** Checks that a client ends with the bytes of an undisturbed run on one thread. */
    async expectSame({ result }) {
      const [expected, actual] = await Promise.all([undisturbed(), result]);
      expect(actual.error).toBeUndefined();
      expect(expected.links.split('\n')).toHaveLength(corpusSettings.pairs + 1);
      // A failed toBe would print a diff of megabytes.
      expect(actual.links === expected.links, 'the links are the same').toBe(true);
      // A count that is lost or added twice may leave the links alone, but not the objective.
      expect(expected.objectives.length).toBeGreaterThan(1);
      expect(actual.objectives).toEqual(expected.objectives);
    },
  };
}
