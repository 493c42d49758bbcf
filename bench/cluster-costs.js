// Who spends the CPU in a cluster's sweeps, and in one dense run: node bench/cluster-costs.js [2] [8] [dense]
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { clusterSteps } from './cluster-steps.js';
import { repeated, scratchFolder, unpack } from './corpora.js';
import { lexalign, printHeader, printRow } from './measure.js';
import { sized } from './toy.js';

const GRID = '--model convex --alpha d --direction forward --beta 0.7,0.9,1-d'.split(' ');
/** By the number of workers. */
const LAMBDAS = {
  2: sized([2, 4, 6, 8, 12, 16], [2, 4]),
  8: Array.from({ length: 24 }, (_, k) => k + 1),
};

const corpus = unpack('hansards:100000');
const percent = (part, whole) => `${((100 * part) / whole).toFixed(1)}%`;

function resultsIn(out) {
  const rows = readFileSync(`${out}/results.jsonl`, 'utf8').replace(/"seconds":[^,}]*/g, '');
  return rows + readFileSync(`${out}/best.links`, 'utf8');
}

async function sweepRow(workers) {
  const flags = ['-i', corpus.joined, '--gold', corpus.dev, '--test-gold', corpus.test];
  flags.push(...GRID, '--lambda', LAMBDAS[workers].join());
  const [here, there] = [scratchFolder(), scratchFolder()];
  const run = await clusterSteps([...flags, '--out', there], { workers, command: 'sweep' });
  const local = lexalign(['sweep', ...flags, '--out', here, '--threads', 2], corpus.path('table'));
  assert.ok(resultsIn(here) === resultsIn(there), "the results differ from a local sweep's");
  const { coordinator, busiestWorker, client, cpuSeconds, bytes, clientBytes } = run;
  return [
    ...[workers, 3 * LAMBDAS[workers].length].map(String),
    ...[cpuSeconds, local.cpuSeconds, `${(cpuSeconds / local.cpuSeconds).toFixed(2)}×`],
    percent(coordinator, cpuSeconds),
    percent(Math.max(coordinator, busiestWorker, client), cpuSeconds),
    (bytes + clientBytes) / 1e6,
  ];
}

async function dense() {
  const args = ['-i', repeated(corpus, 4).joined, '-o', corpus.path('links')];
  args.push('--model', 'convex', '--direction', 'forward');
  const { BASELINE } = process.env;
  printHeader([
    'One run on 4 copies',
    "Coordinator's main thread, CPU s",
    'Coordinator',
    'Cluster',
    'Local',
  ]);
  for (const [name, bin] of [['This release'], ...(BASELINE ? [['Baseline', BASELINE]] : [])]) {
    const { mainThread, coordinator, cpuSeconds } = await clusterSteps(args, { bin });
    const links = readFileSync(corpus.path('links'));
    const local = bin ? '–' : lexalign(['align', ...args, '--threads', 2]).cpuSeconds;
    assert.ok(links.equals(readFileSync(corpus.path('links'))), "the links are not a local run's");
    printRow([name, mainThread, coordinator, cpuSeconds, local]);
  }
}

const asked =
  process.argv.length > 2 ? process.argv.slice(2) : [...sized(['2', '8'], ['2']), 'dense'];
const sizes = asked.filter((name) => name !== 'dense').map(Number);
if (sizes.length > 0) {
  printHeader([
    'Workers',
    'Runs',
    'Cluster, CPU s',
    'Local',
    'Ratio',
    "Coordinator's share",
    "Busiest process's",
    'Wire, MB',
  ]);
  for (const workers of sizes) printRow(await sweepRow(workers));
}
if (asked.includes('dense')) await dense();
