import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { onTestFinished } from 'vitest';
import { runOf, until } from './cluster.js';
import { randomSource } from './synthetic.js';

/**
 * A relay before a worker that can hold back its answers at any byte. It lets a test stop a run in
 * mid-iteration, however fast or slow the machine is.
 */
class Valve {
  allowance = Infinity;
  links = new Set();

  async listen(targetPort) {
    this.server = createServer({ noDelay: true }, async (caller) => {
      caller.on('error', () => undefined);
      const worker = connect({ port: await targetPort(), host: '127.0.0.1', noDelay: true });
      const link = { caller, worker, held: Buffer.alloc(0) };
      this.links.add(link);
      caller.pipe(worker);
      worker.on('error', () => undefined);
      worker.on('data', (bytes) => {
        link.held = Buffer.concat([link.held, bytes]);
        this.flush();
      });
      worker.on('close', () => this.flush());
      caller.on('close', () => this.drop(link));
    });
    await once(this.server.listen(0, '127.0.0.1'), 'listening');
    return `127.0.0.1:${this.server.address().port}`;
  }

  allow(bytes) {
    this.allowance = bytes;
    this.flush();
  }

  open() {
    this.allow(Infinity);
  }

  /** Breaks its connections. */
  cut() {
    for (const link of this.links) this.drop(link);
  }

  flush() {
    for (const link of this.links) {
      const passing = link.held.subarray(0, Math.min(this.allowance, link.held.length));
      link.held = link.held.subarray(passing.length);
      this.allowance -= passing.length;
      if (passing.length > 0) link.caller.write(passing);
      if (link.worker.destroyed && link.held.length === 0) link.caller.end();
    }
  }

  drop(link) {
    this.links.delete(link);
    link.caller.destroy();
    link.worker.destroy();
  }
}

export async function addWorkerBehindValve(cluster) {
  const valve = new Valve();
  const portOf = async () => Number((await worker.logs('listening')).address.split(':')[1]);
  const address = await valve.listen(portOf);
  const worker = Object.assign(cluster.spawnWorker(['--advertise', address]), { address });
  onTestFinished(() => valve.server.close() && valve.cut());
  await worker.logs('joined');
  return { valve, worker };
}

/** Lets seeded amounts through until `run` has made `updates` updates, and leaves the valve shut. */
export async function advance(cluster, valve, run, updates, seed = 1) {
  const random = randomSource(seed);
  await until(async () => {
    if (valve.allowance > 0) return false;
    if ((await cluster.statusOf(run)).iterations > updates) return true;
    valve.allow(Math.ceil(20_000 + 40_000 * random()));
  });
}

/**
 * Starts a run on the cluster's only worker, and holds it in the iteration after `updates`. The run
 * is a command's arguments, or a `training`.
 */
export async function stuckRun(cluster, job, { updates = 2, seed } = {}) {
  const { valve, worker } = await addWorkerBehindValve(cluster);
  valve.allow(0);
  const client = job.on?.(cluster) ?? cluster.client(job);
  const run = await runOf(client);
  await advance(cluster, valve, run, updates, seed);
  return { valve, worker, client, run };
}
