// The coordinator's peak memory beside what it reckons, for single runs and under hostile streams of jobs.
//
//   node bench/budget.js [runs] [streams]
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { Cluster } from '../test/support/cluster.js';
import { distinctWords } from '../test/support/synthetic.js';
import { unpack, writeLines } from './corpora.js';
import { printHeader, printRow } from './measure.js';
import { sized } from './toy.js';
import { peakMegabytes } from './watch-process.js';

const RUNS = [
  ['hansards:100000', 2, '--model convex --iterations 3'],
  ['hansards:100000', 8, '--model convex --iterations 3 --prune 1e-4'],
  ['hansards:100000', 2, ''],
  ['hansards:247878', 2, ''],
  ['hansards:247878', 8, ''],
];
const ROUNDS = sized(6, 1);
const [PARTS, PART_LINES] = sized([10, 30_000], [2, 100]);

const megabytes = (bytes) => String(Math.round(bytes / 1e6));

/** Prints a row for `work` on a new cluster. It resolves to the row's last cell. */
async function measure(label, workers, flags, work) {
  const cluster = new Cluster({ flags: ['--threads', 2, '--worker-timeout', 600, ...flags] });
  try {
    await cluster.start(workers);
    let [held, outcome] = [0, undefined];
    const ended = work(cluster).then((result) => (outcome = result));
    while (outcome === undefined) {
      held = Math.max(held, (await cluster.rpc.Status({})).heldBytes);
      await Promise.race([ended, setTimeout(100)]);
    }
    const peak = 2 ** 20 * peakMegabytes(cluster.coordinator.child.pid);
    printRow([label, String(workers), megabytes(held), megabytes(peak), outcome]);
  } finally {
    await cluster.close();
  }
}

/** Resolves to how the command ended. */
async function outcomeOf(client) {
  const { status, stderr } = await client.result;
  const known = /error: .*?(needs at least|was cancelled)/.exec(stderr)?.[1];
  if (status !== 0 && !known) throw new Error(stderr);
  return status === 0 ? 'done' : known === 'was cancelled' ? 'cancelled' : 'too large';
}

const align = (cluster, input, flags = '') =>
  cluster.client(['align', '-i', input, '-o', '/dev/null', ...(flags.match(/\S+/g) ?? [])]);

function tally(outcomes) {
  const counts = [...new Set(outcomes)].map((x) => [outcomes.filter((y) => y === x).length, x]);
  return counts.map((count) => count.join(' ')).join(', ');
}

/** Each round has new corpora: two too large, one cancelled, one that just fits, and a small one. */
async function hostileStream(cluster) {
  const [small, outcomes] = [unpack('xlwa-es').joined, []];
  for (let round = 0; round < ROUNDS; round++) {
    const wide = (pairs, flags = '') => {
      const path = join(cluster.folder, `wide-${pairs}-${round}`);
      writeFileSync(path, distinctWords(pairs, sized(1000, 20) - round));
      return align(cluster, path, `--max-length 1000 ${flags}`);
    };
    const clients = [wide(100), wide(60), wide(12), wide(10, '--model convex')];
    const [, run] = await clients[2].says(/submitted run (\w+)/);
    await setTimeout(700 * round);
    await cluster.rpc.Cancel({ run });
    outcomes.push(...(await Promise.all([...clients, align(cluster, small)].map(outcomeOf))));
  }
  return tally(outcomes);
}

async function tenCorpora(cluster) {
  const [corpus, outcomes] = [unpack('hansards:300000'), []];
  const lines = readFileSync(corpus.joined, 'utf8').split('\n');
  for (let k = 0; k < PARTS; k++) {
    const path = writeLines(corpus.path('part'), lines.slice(PART_LINES * k, PART_LINES * (k + 1)));
    outcomes.push(await outcomeOf(align(cluster, path, '--model convex --iterations 2')));
  }
  return tally(outcomes);
}

const wanted = (part) => process.argv.length === 2 || process.argv.includes(part);
printHeader(['Jobs', 'Workers', 'Most held, MB', 'Peak memory, MB', 'Outcome']);
for (const [name, workers, flags] of wanted('runs') ? sized(RUNS, RUNS.slice(0, 1)) : []) {
  await measure(`\`${`${name} ${flags}`.trim()}\``, workers, [], (cluster) =>
    outcomeOf(align(cluster, unpack(name).joined, flags)),
  );
}
if (wanted('streams')) {
  await measure('Ten corpora of 30,000 pairs in turn', 2, ['--max-runs', 1], tenCorpora);
  await measure('Oversized and cancelled, under 1 GB', 2, ['--memory', '1G'], hostileStream);
}
