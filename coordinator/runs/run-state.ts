export const RUN_STATES = ['queued', 'running', 'done', 'failed', 'cancelled'] as const;
export type RunState = (typeof RUN_STATES)[number];

/** What a run can be waiting for, by its label in the metrics. */
export const OBSTACLES = {
  turn: 'earlier runs',
  memory: 'memory',
  worker: 'a worker',
  root: 'a worker with --data-root',
  icu: "a worker with --data-root and its client's version of ICU, to split raw text",
  encoder: 'a worker with ONNX Runtime, for --encoder',
  redis: 'Redis',
};

/** A run's id is also the name of its folder. */
export const RUN_ID = /^[0-9a-f]{12}$/;

export function hasEnded(state: string): boolean {
  return state !== 'queued' && state !== 'running';
}
