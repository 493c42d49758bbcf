import { collectDefaultMetrics, Gauge, Registry } from 'prom-client';
import type { Route } from '../proto/http.js';
import type { Activity } from './activity.js';
import type { BlockCache } from './block-cache.js';

/** Only a worker with `--http` loads this file, and with it Prometheus's client. */
export function metricsRoutes(activity: Activity, cache: BlockCache): Map<string, Route> {
  const register = new Registry();
  collectDefaultMetrics({ register, eventLoopMonitoringPrecision: 100 });
  const gauge = (name: string, help: string): Gauge =>
    new Gauge({ name: `lexalign_worker_${name}`, help, registers: [register] });
  const tasks = gauge('tasks_in_hand', 'Tasks that this worker is working on');
  const cached = gauge('cache_bytes', 'Disk that its partitions and indexes take');
  const metrics: Route = async () => {
    tasks.set(activity.tasks);
    cached.set(cache.bytes);
    return ['text/plain', await register.metrics()];
  };
  return new Map([['/metrics', metrics]]);
}
