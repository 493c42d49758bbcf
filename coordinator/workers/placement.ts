// Which worker gets which task. No choice here can change a result.
import { areSiblings, MAX_LOST_WORKERS } from './giving-up.js';
import type { Roster } from './roster.js';
import { needsOf, type PendingTask, type RemoteWorker, type Task } from './task.js';

const LEAST_PATIENCE_MS = 1000;
const FIRST_PATIENCE_MS = 3000;
/** How many times the usual duration a task may take before it gets a second attempt. */
const PATIENCE = 4;

/** Yields the attempts to start. The caller must start each before it asks for the next. */
export function* place(
  tasks: PendingTask[],
  roster: Pick<Roster, 'having'>,
): Generator<[PendingTask, RemoteWorker], void> {
  for (const task of tasks.filter(({ attempts }) => attempts.size === 0)) {
    const choose = task.lostWorkers.size > 0 ? choiceForSuspect : firstChoice;
    const worker = choose(task, roster.having(needsOf(task)).usable);
    if (worker) yield [task, worker];
  }
  // A pass waits for every share, so a worker with nothing to do stands in for a late one.
  for (const task of tasks.filter(isOverdue)) {
    const { willing } = roster.having(needsOf(task));
    const idle = willing.filter((worker) => worker.attempts.size === 0 && !worker.isFailing);
    const worker = idle.find(({ isBenched }) => !isBenched) ?? idle.at(0);
    if (worker) yield [task, worker];
  }
}

/** A task goes to the worker that keeps its share. If that one is busy, a worker with no share may take it. */
function firstChoice(
  { share: { home, homes } }: Task,
  usable: RemoteWorker[],
): RemoteWorker | undefined {
  if (!usable.includes(home)) return leastLoaded(usable);
  if (home.load < 1) return home;
  return leastLoaded([home, ...usable.filter((worker) => !homes.has(worker))]);
}

/**
 * A suspect is a task that has lost a worker. Suspects on the same text share a worker, so that a crash
 * costs only one. Those of different runs stay apart, so that a crash is blamed on the right run.
 */
function choiceForSuspect(task: PendingTask, usable: RemoteWorker[]): RemoteWorker | undefined {
  const suspectsOn = ({ attempts }: RemoteWorker): PendingTask[] =>
    [...attempts].flatMap((attempt) => (attempt.task.lostWorkers.size > 0 ? attempt.task : []));
  const free = usable.filter((worker) =>
    suspectsOn(worker).every(({ signal }) => signal === task.signal),
  );
  const beside = free.find((worker) =>
    suspectsOn(worker).some((other) => areSiblings(task, other)),
  );
  return beside ?? firstChoice(task, free);
}

function leastLoaded(workers: RemoteWorker[]): RemoteWorker | undefined {
  return workers.toSorted((a, b) => a.load - b.load).at(0);
}

/** The usual duration rises at once and falls slowly, since a needless second attempt costs a share's index. */
export function noteDuration({ scope: { usualMs }, kernel }: Task, ms: number): void {
  const usual = usualMs.get(kernel) ?? ms;
  usualMs.set(kernel, Math.max(ms, usual + (ms - usual) / 8));
}

function isOverdue({ scope, kernel, attempts, lostWorkers }: PendingTask): boolean {
  if (attempts.size === 0 || attempts.size + lostWorkers.size >= MAX_LOST_WORKERS) return false;
  const usual = scope.usualMs.get(kernel);
  const patience = usual === undefined ? FIRST_PATIENCE_MS : PATIENCE * usual;
  return [...attempts].every(({ ageMs }) => ageMs > Math.max(LEAST_PATIENCE_MS, patience));
}
