// Where the time and the bytes go in each step of a run on a cluster. It reads Linux's /proc.
import { readdirSync, readFileSync } from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import { Cluster } from '../test/support/cluster.js';

const POLL_MS = 200;

function threadSeconds(pid, thread) {
  return parseInt(readFileSync(`/proc/${pid}/task/${thread}/schedstat`, 'utf8')) / 1e9;
}

function processSeconds(pid) {
  const threads = readdirSync(`/proc/${pid}/task`);
  return threads.reduce((sum, thread) => sum + threadSeconds(pid, thread), 0);
}

function peakMegabytes({ child }) {
  return /VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${child.pid}/status`, 'utf8'))[1] / 1024;
}

async function counters({ coordinator, workers, dashboard }) {
  const text = await (await fetch(new URL('/metrics', dashboard))).text();
  const bytes = [...text.matchAll(/^lexalign_\w+_bytes_total\{peer="worker".*\} (\d+)$/gm)];
  const { pid } = coordinator.child;
  const serial = threadSeconds(pid, pid);
  return {
    seconds: performance.now() / 1000,
    serial,
    threads: processSeconds(pid) - serial,
    workers: workers.reduce((sum, { child }) => sum + processSeconds(child.pid), 0),
    bytes: bytes.reduce((sum, [, count]) => sum + Number(count), 0),
  };
}

/**
 * Aligns on two one-thread workers. The steps are the client's reading and upload, the index with the
 * first iteration, each further iteration, and the decoding. All but `seconds` and `bytes` are CPU time.
 */
export async function clusterSteps(input, links) {
  const cluster = new Cluster({ flags: ['--http', '127.0.0.1:0', '--threads', 2] });
  try {
    await cluster.start(2);
    const marks = [await counters(cluster)];
    const client = cluster.client(['align', '-i', input, '-o', links]);
    while (!client.hasExited) {
      await Promise.race([setTimeout(POLL_MS), client.result]);
      const [run] = (await cluster.rpc.Status({})).runs;
      if (run && run.iterations + 1 >= marks.length) marks.push(await counters(cluster));
    }
    if ((await client.result).status !== 0) throw new Error(client.stderr);
    marks.push(await counters(cluster));
    const since = (mark, k) => Object.keys(mark).map((key) => [key, mark[key] - marks[k][key]]);
    return {
      steps: marks.slice(1).map((mark, k) => Object.fromEntries(since(mark, k))),
      seconds: marks.at(-1).seconds - marks[0].seconds,
      megabytes: peakMegabytes(cluster.coordinator),
      workerMegabytes: Math.max(...cluster.workers.map(peakMegabytes)),
      summary: /^read .*/m.exec(client.stderr)[0],
    };
  } finally {
    await cluster.close();
  }
}
