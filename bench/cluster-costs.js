// Who spends the CPU in a cluster's sweeps, and in single runs: node bench/cluster-costs.js [2] [8] [dense] [default]
// BASELINE names another release's command, for a second row of the dense run.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { dirname } from 'node:path';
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

/** Prints a row for each of the `ways` to run a command on a cluster. */
async function compareRuns(name, [command, ...args], text, ways) {
  const flagsFor = (out) => [...args, '-i', text, '--out-dir', `${dirname(text)}/${out}`];
  const local = lexalign([command, ...flagsFor('here'), '--threads', 2]);
  for (const [way, { flags = [], bin }] of Object.entries(ways)) {
    const settings = { command, bin, dataRoot: dirname(text), marksSteps: false };
    const run = await clusterSteps([...flagsFor('there'), ...flags], settings);
    if (!bin) execFileSync('diff', ['-rq', 'here', 'there'], { cwd: dirname(text) });
    const { cpuSeconds, mainThread, workersMainThreads, bytes } = run;
    printRow([
      `${name}, ${way}`,
      cpuSeconds,
      local.cpuSeconds,
      mainThread,
      workersMainThreads,
      bytes / 1e6,
    ]);
  }
}

async function denseRuns() {
  const args = ['align', '--model', 'convex', '--direction', 'forward'];
  const { BASELINE: bin } = process.env;
  const ways = { uploaded: {}, ...(bin && { baseline: { bin } }) };
  await compareRuns('`convex`, 4 copies', args, repeated(corpus, 4).joined, ways);
}

async function defaultRuns() {
  const ways = { uploaded: {}, 'in place': { flags: ['--in-place'] } };
  const sizes = sized(
    [
      [1000, 1],
      [5000, 1000],
      [247_878, 8],
    ],
    [[1000, 20]],
  );
  for (const [pairs, count] of sizes) {
    const { joined, path } = unpack(`hansards:${pairs}`);
    const shards = path('shard-');
    execFileSync('split', ['-a', '3', '-n', `l/${count}`, joined, shards]);
    lexalign(['align', '-i', `${shards}*`, '--save', path('model')]);
    const name = `${pairs} pairs in ${count}`;
    await compareRuns(`\`align\`, ${name}`, ['align'], `${shards}*`, ways);
    await compareRuns(`\`apply\`, ${name}`, ['apply', path('model')], `${shards}*`, ways);
  }
}

const asked =
  process.argv.length > 2
    ? process.argv.slice(2)
    : [...sized(['2', '8'], ['2']), 'dense', 'default'];
const sizes = asked.filter((name) => name in LAMBDAS).map(Number);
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
if (asked.length > sizes.length)
  printHeader([
    'Run',
    'Cluster, CPU s',
    'Local',
    "Coordinator's main thread",
    "Workers' main threads",
    'Wire, MB',
  ]);
if (asked.includes('dense')) await denseRuns();
if (asked.includes('default')) await defaultRuns();
