// Where the time and the bytes go in each step of a run on a cluster. It reads Linux's /proc.
import { readFileSync } from 'node:fs';
import { Cluster } from '../test/support/cluster.js';
import { scratchFolder } from './corpora.js';

const TICKS_PER_SECOND = 100;

/** User and system time. A process's includes its threads that have ended. */
function cpuSeconds(folder) {
  const fields = readFileSync(`${folder}/stat`, 'utf8').split(') ')[1].split(' ');
  return (Number(fields[11]) + Number(fields[12])) / TICKS_PER_SECOND;
}

function peakMegabytes({ child }) {
  return /VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${child.pid}/status`, 'utf8'))[1] / 1024;
}

async function counters({ coordinator, workers, dashboard }) {
  const text = await (await fetch(new URL('/metrics', dashboard))).text();
  const bytes = [...text.matchAll(/^lexalign_\w+_bytes_total\{peer="worker".*\} (\d+)$/gm)];
  const { pid } = coordinator.child;
  return {
    seconds: performance.now() / 1000,
    coordinator: cpuSeconds(`/proc/${pid}`),
    mainThread: cpuSeconds(`/proc/${pid}/task/${pid}`),
    workers: workers.reduce((sum, { child }) => sum + cpuSeconds(`/proc/${child.pid}`), 0),
    bytes: bytes.reduce((sum, [, count]) => sum + Number(count), 0),
  };
}

function between(from, to) {
  return Object.fromEntries(Object.keys(to).map((key) => [key, to[key] - from[key]]));
}

/**
 * Aligns on two workers. The steps are the client's reading and upload, the index with the first
 * iteration, each further iteration, and the decoding. All but `seconds` and `bytes` are CPU time.
 */
export async function clusterSteps(input, links, { flags = [], threads = 1 } = {}) {
  const cluster = new Cluster({ flags: ['--http', '127.0.0.1:0', '--threads', 2] });
  try {
    await cluster.start(0);
    cluster.workers = await Promise.all(
      [0, 1].map(() => cluster.addWorker(['--threads', threads])),
    );
    const marks = [await counters(cluster)];
    const report = `${scratchFolder()}/time`;
    const prefix = ['time', '-o', report, '-f', '%U %S'];
    const client = cluster.client(['align', '-i', input, '-o', links, ...flags], { prefix });
    // The client prints a line as each step ends. Polling would add to the coordinator's time.
    client.child.stderr.on('data', () => {
      const ended = client.stderr.match(/^(submitted run|iteration \d+ forward)/gm) ?? [];
      while (marks.length <= ended.length) marks.push(counters(cluster));
    });
    if ((await client.result).status !== 0) throw new Error(client.stderr);
    const all = await Promise.all([...marks, counters(cluster)]);
    const [user, system] = readFileSync(report, 'utf8').split(' ').map(Number);
    const whole = between(all[0], all.at(-1));
    return {
      ...whole,
      cpuSeconds: user + system + whole.coordinator + whole.workers,
      steps: all.slice(1).map((mark, k) => between(all[k], mark)),
      megabytes: peakMegabytes(cluster.coordinator),
      workerMegabytes: Math.max(...cluster.workers.map(peakMegabytes)),
      summary: /^read .*/m.exec(client.stderr)[0],
    };
  } finally {
    await cluster.close();
  }
}
