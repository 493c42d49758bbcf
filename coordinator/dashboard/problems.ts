import type { Metrics } from '../metrics.js';
import type { Problem } from './view.js';

const KEPT = 30;
const WORKER_NEWS = ['a worker joined', 'a worker left', 'lost a worker'];
const NOT_DETAILS = ['time', 'level', 'msg', 'role', 'pid'];

/** The latest warnings and errors of the log, and the workers that came and went, newest first. */
export class Problems {
  latest: Problem[] = [];
  workerNews: Problem[] = [];

  constructor(private readonly metrics: Metrics) {}

  add(logLine: string): void {
    const entry = JSON.parse(logLine) as Record<string, string>;
    const details = Object.entries(entry)
      .filter(([name]) => !NOT_DETAILS.includes(name))
      .map(([name, value]) => `${name}: ${value}`)
      .join(', ');
    const problem = { time: entry.time, level: entry.level, message: entry.msg, details };
    if (WORKER_NEWS.includes(entry.msg))
      this.workerNews = [problem, ...this.workerNews].slice(0, KEPT);
    if (entry.level === 'info') return;
    this.latest = [problem, ...this.latest].slice(0, KEPT);
    this.metrics.problems.inc();
  }
}
