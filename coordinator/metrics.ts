import { collectDefaultMetrics, Counter, Gauge, Histogram, Registry } from 'prom-client';
import type { ClusterStatus } from '../proto/generated.js';
import { RUN_STATES } from './runs/run-state.js';

/** What the coordinator counts, for Prometheus and the dashboard. */
export class Metrics {
  readonly registry = new Registry();

  readonly wireBytes = new Counter({
    ...this.named('wire_bytes_total', 'Bytes of arrays sent and received, without framing'),
    labelNames: ['kind'],
  });
  readonly tasks = new Counter({
    ...this.named('tasks_total', 'Attempts at tasks, by how they ended'),
    labelNames: ['outcome'],
  });
  readonly stepSeconds = new Histogram({
    ...this.named('step_seconds', 'How long the steps of runs take'),
    buckets: [0.1, 0.3, 1, 3, 10, 30, 100, 300, 1000, 3000],
  });
  readonly problems = new Counter(this.named('problems_total', 'Warnings and errors logged'));

  private readonly runs = new Gauge({
    ...this.named('runs', 'Runs that are kept, by state'),
    labelNames: ['state'],
  });
  private readonly workers = new Gauge(this.named('workers', 'Workers in the cluster'));
  private readonly threads = new Gauge(this.named('worker_threads', 'Their threads'));
  private readonly redisUp = new Gauge(this.named('redis_up', '1 while Redis is connected'));

  constructor() {
    collectDefaultMetrics({ register: this.registry });
  }

  /** In Prometheus's text format. */
  render({ runs, workers, redisConnected }: ClusterStatus): Promise<string> {
    for (const state of RUN_STATES) {
      this.runs.set({ state }, runs.filter((run) => run.state === state).length);
    }
    this.workers.set(workers.length);
    this.threads.set(workers.reduce((sum, { threads }) => sum + threads, 0));
    this.redisUp.set(Number(redisConnected));
    return this.registry.metrics();
  }

  private named(name: string, help: string): { name: string; help: string; registers: Registry[] } {
    return { name: `lexalign_${name}`, help, registers: [this.registry] };
  }
}
