import type { Metrics } from '../metrics.js';
import type { Problem } from './view.js';

const KEPT = 30;
const NOT_DETAILS = ['time', 'level', 'msg', 'role', 'pid'];

/** The latest warnings and errors of the log, newest first. */
export class Problems {
  latest: Problem[] = [];

  constructor(private readonly metrics: Metrics) {}

  add(logLine: string): void {
    const entry = JSON.parse(logLine) as Record<string, string>;
    const details = Object.entries(entry)
      .filter(([name]) => !NOT_DETAILS.includes(name))
      .map(([name, value]) => `${name}: ${value}`)
      .join(', ');
    const problem = { time: entry.time, level: entry.level, message: entry.msg, details };
    this.latest = [problem, ...this.latest].slice(0, KEPT);
    this.metrics.problems.inc();
  }
}
