import { status } from '@grpc/grpc-js';
import { z } from 'zod';
import type { Access } from '../../proto/access.js';
import { formatAddress, isHost } from '../../proto/address.js';
import { connect } from '../../proto/connection.js';
import type { WorkerInfo } from '../../proto/generated.js';
import type { Caller } from '../../proto/handlers.js';
import type { Log } from '../../proto/log.js';
import { RpcError, validate } from '../../proto/rpc-error.js';
import { errorMessage } from '../../src/errors.js';
import type { Needs } from './task.js';
import { RemoteWorker } from './task.js';

const MAX_WORKERS = 4096;
const HEARTBEATS_PER_TIMEOUT = 6;
const LONGEST_HEARTBEAT_PAUSE_MS = 2500;

const INFO = z.object({
  id: z.uuid(),
  host: z.string().refine((host) => host === '' || isHost(host), 'it is no host name or address'),
  port: z.int().min(1).max(0xffff),
  threads: z.int().min(1).max(1024),
});

/** The workers that are in the cluster now. */
export class Roster {
  /** Hears of a worker that goes, while it still has its attempts. */
  onDrop: (worker: RemoteWorker, cause: string) => void = () => undefined;
  private readonly workers = new Map<string, RemoteWorker>();

  constructor(
    readonly access: Access,
    private readonly timeoutMs: number,
    private readonly log: Log,
  ) {}

  get all(): RemoteWorker[] {
    return [...this.workers.values()];
  }

  /** Each heartbeat costs the coordinator about a millisecond. */
  get heartbeatPauseMs(): number {
    return Math.ceil(Math.min(this.timeoutMs / HEARTBEATS_PER_TIMEOUT, LONGEST_HEARTBEAT_PAUSE_MS));
  }

  /** The workers that take new tasks. */
  get willing(): RemoteWorker[] {
    return this.all.filter((worker) => !worker.info.draining);
  }

  /** The `willing` workers that have what a run needs. The `usable` ones among them should get tasks now. */
  having({ needsRoot, icu, encodes }: Needs): Record<'willing' | 'usable', RemoteWorker[]> {
    const willing = this.willing.filter(
      ({ info }) =>
        (info.hasDataRoot || !needsRoot) &&
        info.icu === (icu ?? info.icu) &&
        (info.canEncode || !encodes),
    );
    const fit = willing.filter((worker) => !worker.isBenched);
    const sound = willing.filter((worker) => !worker.isFailing);
    // A slow or failing worker is better than none.
    return { willing, usable: [fit, sound].find((workers) => workers.length > 0) ?? willing };
  }

  async hear(info: WorkerInfo, caller: Caller): Promise<void> {
    validate('worker', INFO, info);
    const worker = this.workers.get(info.id);
    if (worker) Object.assign(worker, { info, lastHeardMs: performance.now() });
    else if (!info.draining) await this.admit(info, caller);
  }

  /** The worker can join again with its next heartbeat. */
  drop(worker: RemoteWorker, cause: string): void {
    if (worker.gone) return;
    worker.gone = true;
    this.workers.delete(worker.info.id);
    const details = { worker: worker.address, tasks: worker.attempts.size };
    if (worker.info.draining) this.log.info(details, 'a worker left');
    else this.log.warn({ ...details, cause }, 'lost a worker');
    this.onDrop(worker, cause);
    for (const attempt of worker.attempts) attempt.abandon();
    worker.connection.close();
  }

  dropSilent(): void {
    for (const worker of this.workers.values()) {
      const hasLeft = worker.info.draining && worker.attempts.size === 0;
      const isSilent = performance.now() - worker.lastHeardMs > this.timeoutMs;
      if (hasLeft || isSilent) this.drop(worker, 'it sends no heartbeat');
    }
  }

  close(): void {
    for (const worker of this.workers.values()) worker.connection.close();
  }

  private async admit(info: WorkerInfo, caller: Caller): Promise<void> {
    if (this.workers.size >= MAX_WORKERS) {
      throw new RpcError(status.RESOURCE_EXHAUSTED, `a cluster has at most ${MAX_WORKERS} workers`);
    }
    const place = { host: info.host || caller.host, port: info.port };
    const address = formatAddress(place);
    const connection = connect('Worker', place, this.access);
    try {
      // Behind a firewall this times out, and the worker must still be there to hear why.
      await connection.Ping({}, (caller.deadlineMs - Date.now()) / 2);
    } catch (error) {
      connection.close();
      const problem = `the coordinator cannot call back on ${address}; see --listen and --advertise`;
      throw new RpcError(status.UNAVAILABLE, `${problem} (${errorMessage(error)})`);
    }
    // An earlier heartbeat of the same worker may have admitted it meanwhile.
    if (this.workers.has(info.id)) {
      connection.close();
      return;
    }
    this.workers.set(info.id, new RemoteWorker(info, address, connection));
    this.log.info({ worker: address, threads: info.threads }, 'a worker joined');
  }
}
