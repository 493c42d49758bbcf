// What one more iteration costs a cluster as the corpus grows and the table does not.
import { execFileSync } from 'node:child_process';
import { clusterSteps } from './cluster-steps.js';
import { repeated } from './corpora.js';
import { align, printHeader, printRow } from './measure.js';
import { sized } from './toy.js';

const MODELS = {
  '`joint`': '--model joint --sample all',
  '`convex`, forward': '--model convex --direction forward',
};
const COPIES = [4, 16];

/** The mean of the last three iterations, since a step's end is seen a moment late. Decoding follows them. */
function lastIterations({ steps }, key) {
  return steps.slice(-4, -1).reduce((sum, step) => sum + step[key], 0) / 3;
}

function printIterations(results) {
  printHeader([
    'One more iteration',
    'Copies',
    'Wire, MB',
    'Coordinator, CPU s',
    'Workers, CPU s',
    "Coordinator's share",
  ]);
  for (const { name, runs } of results) {
    const rows = runs.map((run) =>
      ['bytes', 'coordinator', 'workers'].map((key) => lastIterations(run, key)),
    );
    rows.forEach(([bytes, coordinator, workers], k) => {
      const share = `${((100 * coordinator) / (coordinator + workers)).toFixed(1)}%`;
      printRow([name, String(COPIES[k]), bytes / 1e6, coordinator, workers, share]);
    });
    printRow([
      '',
      'Ratio',
      ...rows[1].map((value, k) => `${(value / rows[0][k]).toFixed(2)}×`),
      '',
    ]);
  }
}

function printWholeRuns(results) {
  printHeader([
    `A whole run on ${COPIES[0]} copies`,
    'Wire, MB: 1 thread a worker',
    '2 threads',
    'Cluster, CPU s',
    'Local, CPU s',
    'Ratio',
  ]);
  for (const {
    name,
    runs: [run],
    twoThreads,
    local,
  } of results) {
    const wire = [run, twoThreads].map(({ bytes }) => (bytes / 1e6).toFixed(3));
    const cpu = [run, local].map(({ cpuSeconds }) => cpuSeconds.toFixed(0));
    printRow([name, ...wire, ...cpu, `${(run.cpuSeconds / local.cpuSeconds).toFixed(2)}×`]);
  }
}

export async function cluster(corpusOf) {
  const [few, many] = COPIES.map((copies) => repeated(corpusOf('hansards:100000'), copies));
  const links = few.path('cluster.links');
  const results = [];
  for (const [name, flags] of Object.entries(MODELS).slice(sized(0, -1))) {
    const onCluster = ({ joined }, threads) =>
      clusterSteps(['-i', joined, '-o', links, ...flags.split(' ')], { threads });
    const [large, twoThreads, small] = [
      await onCluster(many, 1),
      await onCluster(few, 2),
      await onCluster(few, 1),
    ];
    const local = align(few, `${flags} --threads 2`);
    execFileSync('cmp', [local.links, links]);
    results.push({ name, runs: [small, large], twoThreads, local });
  }
  printIterations(results);
  printWholeRuns(results);
}
