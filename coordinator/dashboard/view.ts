// What the dashboard's page is sent. The page compiles apart, so this imports nothing of Node's.
import type { ClusterStatus } from '../../proto/generated.js';

export interface Problem {
  time: string;
  level: string;
  message: string;
  /** The other fields of its log line. */
  details: string;
}

export interface Overview extends ClusterStatus {
  /** Totals since the coordinator started, at `timeMs`. The page works out the rates. */
  totals: { timeMs: number; tasks: number; bytes: number };
  /** The id of the run that the request named, if the coordinator has it. */
  chosen?: string;
  /** How many ended runs are not in `runs`. */
  olderRuns: number;
  problems: Problem[];
  workerNews: Problem[];
}

export interface CurvePoint {
  iteration: number;
  /** A single run has a curve for each direction, and a sweep one for each of its leading runs. */
  direction?: string;
  run?: string;
  objective: number;
  aer?: number;
}
