import { collectDefaultMetrics, Counter, Gauge, Histogram, Registry } from 'prom-client';
import type { ClusterStatus } from '../proto/generated.js';
import { OBSTACLES, RUN_STATES } from './runs/run-state.js';

const TRAFFIC = {
  inputs: ['sent', 'worker'],
  blocks: ['sent', 'worker'],
  results: ['received', 'worker'],
  uploads: ['received', 'client'],
  downloads: ['sent', 'client'],
} as const;
export type TrafficKind = keyof typeof TRAFFIC;

const OUTCOMES = ['done', 'failed', 'abandoned'] as const;

/** What the coordinator counts, for Prometheus and the dashboard. */
export class Metrics {
  readonly totals = { tasks: 0, bytes: 0 };
  private readonly registry = new Registry();

  readonly stepSeconds = new Histogram({
    ...this.named('step_seconds', 'How long the steps of runs take'),
    buckets: [0.1, 0.3, 1, 3, 10, 30, 100, 300, 1000, 3000],
  });
  readonly problems = new Counter(this.named('problems_total', 'Warnings and errors logged'));

  private readonly bytes = {
    sent: new Counter(this.named('sent_bytes_total', 'Payload sent', 'peer', 'kind')),
    received: new Counter(this.named('received_bytes_total', 'Payload received', 'peer', 'kind')),
  };
  private readonly attempts = new Counter(
    this.named('task_attempts_total', 'Attempts at tasks, by how they ended', 'outcome'),
  );
  private readonly runs = new Gauge(this.named('runs', 'Runs that are kept, by state', 'state'));
  private readonly waiting = new Gauge(this.named('waiting_runs', 'Runs that are held up', 'for'));
  private readonly wanted = new Gauge(
    this.named('wanted_threads', "Workers' threads that the runs could keep busy"),
  );
  private readonly memory = new Gauge(this.named('memory_budget_bytes', 'The --memory for runs'));
  private readonly held = new Gauge(this.named('memory_held_bytes', 'What runs hold of it'));
  private readonly workers = new Gauge(this.named('workers', 'Workers in the cluster'));
  private readonly threads = new Gauge(this.named('worker_threads', 'Threads of all the workers'));
  private readonly redis = new Gauge(this.named('redis_connected', '1 while Redis takes writes'));

  constructor() {
    // By default it would wake the main thread 100 times a second.
    collectDefaultMetrics({ register: this.registry, eventLoopMonitoringPrecision: 100 });
    // Prometheus's rates would miss the first rise of a series that does not start at 0.
    for (const kind of Object.keys(TRAFFIC) as TrafficKind[]) this.countBytes(kind, 0);
    for (const outcome of OUTCOMES) this.attempts.inc({ outcome }, 0);
  }

  countBytes(kind: TrafficKind, bytes: number): void {
    const [way, peer] = TRAFFIC[kind];
    this.bytes[way].inc({ peer, kind }, bytes);
    this.totals.bytes += bytes;
  }

  countAttempt(outcome: (typeof OUTCOMES)[number]): void {
    this.attempts.inc({ outcome });
    if (outcome === 'done') this.totals.tasks++;
  }

  /** In Prometheus's text format. */
  render(status: ClusterStatus): Promise<string> {
    const { runs, workers, redisConnected } = status;
    for (const [label, obstacle] of Object.entries(OBSTACLES)) {
      this.waiting.set({ for: label }, runs.filter((run) => run.waitingFor === obstacle).length);
    }
    this.wanted.set(status.wantedThreads);
    this.memory.set(status.memoryBytes);
    this.held.set(status.heldBytes);
    for (const state of RUN_STATES) {
      this.runs.set({ state }, runs.filter((run) => run.state === state).length);
    }
    this.workers.set(workers.length);
    this.threads.set(workers.reduce((sum, { threads }) => sum + threads, 0));
    this.redis.set(Number(redisConnected));
    return this.registry.metrics();
  }

  private named(
    name: string,
    help: string,
    ...labelNames: string[]
  ): { name: string; help: string; labelNames: string[]; registers: Registry[] } {
    return { name: `lexalign_${name}`, help, labelNames, registers: [this.registry] };
  }
}
