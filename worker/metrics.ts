import { collectDefaultMetrics, Gauge, Registry } from 'prom-client';
import type { Route } from '../proto/http.js';

/** For Prometheus: Node's process metrics, and these. */
export function metricsRoute(read: Record<'tasks' | 'cacheBytes', () => number>): Route {
  const register = new Registry();
  collectDefaultMetrics({ register, eventLoopMonitoringPrecision: 100 });
  const gauge = (name: string, help: string): Gauge =>
    new Gauge({ name: `lexalign_worker_${name}`, help, registers: [register] });
  const tasks = gauge('tasks_in_hand', 'Tasks that this worker is working on');
  const cache = gauge('cache_bytes', 'Disk that its partitions and indexes take');
  return async () => {
    tasks.set(read.tasks());
    cache.set(read.cacheBytes());
    return ['text/plain', await register.metrics()];
  };
}
