// Where the time and the bytes go in each step of a run on a cluster.
import { readFileSync } from 'node:fs';
import { Cluster } from '../test/support/cluster.js';
import { scratchFolder } from './corpora.js';
import { cpuSeconds, mainThreadSeconds, peakMegabytes } from './watch-process.js';

async function counters({ coordinator, workers, dashboard }) {
  const text = await (await fetch(new URL('/metrics', dashboard))).text();
  const bytesWith = (peer) =>
    [
      ...text.matchAll(
        new RegExp(`^lexalign_\\w+_bytes_total\\{peer="${peer}".*\\} (\\d+)$`, 'gm'),
      ),
    ].reduce((sum, [, count]) => sum + Number(count), 0);
  const { pid } = coordinator.child;
  const ofWorkers = (seconds) => workers.reduce((sum, { child }) => sum + seconds(child.pid), 0);
  return {
    seconds: performance.now() / 1000,
    coordinator: cpuSeconds(pid),
    mainThread: mainThreadSeconds(pid),
    workers: ofWorkers(cpuSeconds),
    workersMainThreads: ofWorkers(mainThreadSeconds),
    bytes: bytesWith('worker'),
    clientBytes: bytesWith('client'),
  };
}

function between(from, to) {
  return Object.fromEntries(Object.keys(to).map((key) => [key, to[key] - from[key]]));
}

/**
 * Runs `align`, or another `command`, with `args` on a new cluster. The steps are the client's reading and upload, all up
 * to the end of the first iteration, each further iteration, and the decoding. All but `seconds` and
 * the bytes are CPU time. `bin` is another release's command.
 * The log that `marksSteps` takes costs the run one more pass.
 */
export async function clusterSteps(
  args,
  {
    workers = 2,
    threads = 1,
    dataRoot,
    bin,
    command = 'align',
    marksSteps = command === 'align',
  } = {},
) {
  // With more workers than cores, a heartbeat can be late.
  const flags = ['--http', '127.0.0.1:0', '--threads', 2, '--worker-timeout', 600];
  const cluster = new Cluster({ flags, bin });
  try {
    await cluster.start(0);
    const own = ['--threads', threads, ...(dataRoot ? ['--data-root', dataRoot] : [])];
    cluster.workers = await Promise.all(
      Array.from({ length: workers }, () => cluster.addWorker(own)),
    );
    const marks = [await counters(cluster)];
    const ofEach = () => cluster.workers.map(({ child }) => cpuSeconds(child.pid));
    const before = ofEach();
    const report = `${scratchFolder()}/time`;
    const log = marksSteps ? ['--metrics', '/dev/stderr'] : [];
    const client = cluster.client([command, ...args, ...log], {
      prefix: ['time', '-o', report, '-f', '%U %S'],
    });
    // The client prints a line as each step ends. Polling would add to the coordinator's time.
    client.child.stderr.on('data', () => {
      const ended = client.stderr.match(/^submitted run|"direction":"forward"/gm) ?? [];
      while (marks.length <= ended.length) marks.push(counters(cluster));
    });
    if ((await client.result).status !== 0) throw new Error(client.stderr);
    const all = await Promise.all([...marks, counters(cluster)]);
    const [user, system] = readFileSync(report, 'utf8').split(' ').map(Number);
    const whole = between(all[0], all.at(-1));
    return {
      ...whole,
      client: user + system,
      busiestWorker: Math.max(...ofEach().map((seconds, k) => seconds - before[k])),
      cpuSeconds: user + system + whole.coordinator + whole.workers,
      steps: all.slice(1).map((mark, k) => between(all[k], mark)),
      megabytes: peakMegabytes(cluster.coordinator.child.pid),
      workerMegabytes: Math.max(...cluster.workers.map(({ child }) => peakMegabytes(child.pid))),
    };
  } finally {
    await cluster.close();
  }
}
