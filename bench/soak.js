// Runs jobs on a real cluster while its workers, coordinator, Redis and clients are killed or frozen
// at random, and Redis fails over. It compares the links, model and objectives of each run and sweep with a local one's.
//
//   node bench/soak.js [--runs 50] [--seed 1]
import { randomUUID } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { parseArgs } from 'node:util';
import { MODELS } from '../dist/src/models/registry.js';
import { Cluster, runOf } from '../test/support/cluster.js';
import { RedisServers } from '../test/support/redis.js';
import { randomSource, syntheticCorpus } from '../test/support/synthetic.js';
import { sized } from './toy.js';

const AT_ONCE = 3;
const SWEEP_EVERY = 5;
const MOST_LINES_BETWEEN_FAULTS = 16;
const RUN_LIMIT_MS = 300_000;

const { values } = parseArgs({
  options: {
    runs: { type: 'string', default: sized('50', '3') },
    seed: { type: 'string', default: '1' },
  },
});
const [runs, seed] = [Number(values.runs), Number(values.seed)];
const random = randomSource(seed);
const pick = (items) => items[Math.floor(random() * items.length)];
const cluster = new Cluster({ flags: ['--checkpoint-every', 0.2, '--worker-timeout', 3] });
const servers = new RedisServers();
const redis = await servers.behindOneName();
cluster.redis = { url: redis.url, stop: () => servers.stop() };
/** Those whose run has been submitted, and so can be fetched if they are killed. */
const clients = new Set();
let [sweeps, sweepSeconds] = [0, 0];

const FAULTS = {
  async 'worker killed'() {
    const k = pick([0, 1]);
    await cluster.workers[k].stop();
    cluster.workers[k] = cluster.spawnWorker();
  },
  async 'worker frozen'() {
    const worker = pick(cluster.workers);
    worker.signal('SIGSTOP');
    await setTimeout(4000 * random());
    worker.signal('SIGCONT');
  },
  async 'coordinator killed'() {
    await cluster.coordinator.stop();
    await cluster.startCoordinator();
  },
  'Redis killed': () => redis.master().restart(),
  'Redis wiped': () => redis.master().admin.flushall(),
  'Redis failed over': () => redis.failOver(),
  'client killed': () => pick([...clients]).stop(),
};

/** What must not depend on where or how a run went. */
function outcomeOf({ stdout, stderr }, out, model) {
  if (out) {
    const read = (name) => readFileSync(join(out, name), 'utf8');
    return read('results.jsonl').replace(/"seconds":[^,}]*/g, '') + read('best.links');
  }
  const objectives = stderr.match(/^iteration .* objective \S+/gm) ?? [];
  return stdout + objectives.join('\n') + readFileSync(model, 'hex');
}

const newModelPath = () => join(cluster.folder, randomUUID());

/** An `align` prints each iteration, and a sweep says little, so its seconds count instead. */
function iterationsHeard() {
  const heard = cluster.processes.map(({ stderr }) => stderr.split('\niteration ').length - 1);
  return heard.reduce((sum, count) => sum + count, sweepSeconds);
}

async function makeJob({ name }, k) {
  const corpus = join(cluster.folder, `corpus-${k}`);
  writeFileSync(corpus, syntheticCorpus({ pairs: sized(400, 100), seed: seed + k }).text);
  const args = ['align', '-i', corpus, '--model', name, '--iterations', 6];
  args.push('--partition-cells', 8000, ...(k % 2 ? ['--prune', 1e-4] : []));
  if (name === 'joint') args.push('--sample', 100);
  const model = newModelPath();
  const local = await cluster.spawn([...args, '--save', model, '--threads', 1]).result;
  return { args, expected: outcomeOf(local, undefined, model) };
}

/** The coordinator would take a sweep's results from an earlier one, so each has a corpus of its own. */
async function makeSweep(k) {
  const path = (name) => join(cluster.folder, `sweep-${k}-${name}`);
  const { text, gold } = syntheticCorpus({ pairs: sized(400, 100), seed: 1000 * seed + k });
  writeFileSync(path('corpus'), text);
  writeFileSync(path('gold'), gold);
  const args = ['sweep', '-i', path('corpus'), '--gold', path('gold'), '--partition-cells', 8000];
  args.push('--model', 'convex,hmm,joint', '--prune', '0,0.0001', '--iterations', sized(6, 2));
  if (k % 2) args.push('--halving');
  const local = await cluster.spawn([...args, '--out', path('local'), '--threads', 1]).result;
  const out = path('out');
  return { args: [...args, '--out', out], out, expected: outcomeOf(local, path('local')) };
}

async function perform({ args, out, expected }) {
  let command = args;
  const model = newModelPath();
  for (;;) {
    const client = cluster.client(out ? command : [...command, '--save', model]);
    const submitted = command === args ? runOf(client).catch(() => undefined) : command[1];
    const run = await submitted;
    if (run) clients.add(client);
    const result = await client.result.finally(() => clients.delete(client));
    if (result.status === 0)
      return outcomeOf(result, out, model) === expected ? 'same' : 'different';
    // A client that starts while the coordinator is down says so, and its user tries again.
    if (result.status !== null && !result.stderr.includes('cannot reach the coordinator')) {
      console.error(result.stderr);
      return 'lost';
    }
    if (run) command = ['fetch', run, ...(out ? ['--out', out] : [])];
  }
}

for (const signal of ['SIGINT', 'SIGTERM']) {
  process.on(signal, () => cluster.close().then(() => process.exit(1)));
}
const tally = { same: 0, different: 0, lost: 0 };
const faults = Object.fromEntries(Object.keys(FAULTS).map((name) => [name, 0]));
try {
  await cluster.startCoordinator();
  cluster.workers = await Promise.all([cluster.addWorker(), cluster.addWorker()]);
  const jobs = await Promise.all(sized(MODELS, MODELS.slice(0, 2)).map(makeJob));
  let started = 0;
  let isOver = false;
  const lane = async () => {
    while (started < runs) {
      const limit = setTimeout(RUN_LIMIT_MS, 'lost', { ref: false });
      const k = started++;
      const isSweep = k % SWEEP_EVERY === 2;
      const job = isSweep ? await makeSweep(k) : jobs[(seed + k) % jobs.length];
      const clock = isSweep && setInterval(() => sweepSeconds++, 1000);
      const outcome = await Promise.race([perform(job), limit]).finally(() => clearInterval(clock));
      sweeps += Number(isSweep);
      tally[outcome]++;
      console.error(`run ${tally.same + tally.different + tally.lost} of ${runs}: ${outcome}`);
    }
  };
  const disturb = async () => {
    for (;;) {
      // Pacing by progress, and not by the clock, strikes as often on a slow machine as on a fast one.
      const due = iterationsHeard() + 1 + MOST_LINES_BETWEEN_FAULTS * random();
      while (!isOver && iterationsHeard() < due) await setTimeout(20);
      if (isOver) return;
      const name = pick(Object.keys(FAULTS));
      if (name === 'client killed' && clients.size === 0) continue;
      faults[name]++;
      await FAULTS[name]();
    }
  };
  const lanes = Promise.all(Array.from({ length: AT_ONCE }, lane)).finally(() => (isOver = true));
  await Promise.all([lanes, disturb()]);
} finally {
  await cluster.close();
}
console.log(JSON.stringify({ seed, runs: tally, sweeps, faults }));
process.exit(tally.same === runs ? 0 : 1);
