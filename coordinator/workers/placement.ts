// Which worker gets which task. No choice here can change a result.
import type { PendingTask } from './task.js';
import type { RemoteWorker } from './remote-worker.js';

const LEAST_PATIENCE_MS = 1000;
const FIRST_PATIENCE_MS = 3000;
/** How many times the usual duration a task may take before it gets a second attempt. */
const PATIENCE = 4;
const MAX_ATTEMPTS_AT_ONCE = 3;

export class Placement {
  private readonly usualMs = new Map<string, number>();

  /**
   * Yields what to start; the caller starts each before asking for the next. Errands are taken oldest
   * first, and every run keeps as many in hand, so runs share the workers evenly.
   */
  *choose(
    errands: PendingTask[],
    willing: RemoteWorker[],
  ): Generator<[PendingTask, RemoteWorker], void> {
    const fit = willing.filter((worker) => !worker.isBenched);
    const sound = willing.filter((worker) => !worker.isFailing);
    const usable = new Set([fit, sound, willing].find((workers) => workers.length > 0));
    const waiting = (): PendingTask[] => errands.filter((errand) => errand.attempts.size === 0);
    const homeOf = (errand: PendingTask): RemoteWorker | undefined => {
      const holders = [...holdersOf(errand)].filter((worker) => usable.has(worker));
      return leastLoaded(holders.length > 0 ? holders : usable);
    };

    for (const errand of waiting()) {
      const worker = homeOf(errand);
      if (worker?.hasIdleThread) yield assign(errand, worker);
    }
    // Fetching a block costs less than an idle thread.
    for (const errand of waiting()) {
      const worker = leastLoaded(usable);
      if (!worker?.hasIdleThread) break;
      yield assign(errand, worker);
    }
    // With every thread busy, the next tasks' inputs can already travel.
    for (const errand of waiting()) {
      const worker = homeOf(errand);
      if (worker?.hasRoom) yield assign(errand, worker);
    }
    // Results are summed in order, so one late task would hold up all the rest.
    for (const errand of errands.filter((candidate) => this.isOverdue(candidate))) {
      const busy = [...errand.attempts].map(({ worker }) => worker);
      const others = sound.filter((worker) => !busy.includes(worker) && worker.hasRoom);
      const worker = leastLoaded(others.filter((other) => !other.isBenched)) ?? leastLoaded(others);
      if (worker) yield assign(errand, worker);
    }
  }

  noteDuration(kernel: string, ms: number): void {
    const usual = this.usualMs.get(kernel) ?? ms;
    this.usualMs.set(kernel, usual + (ms - usual) / 8);
  }

  private isOverdue({ task, attempts }: PendingTask): boolean {
    if (attempts.size === 0 || attempts.size >= MAX_ATTEMPTS_AT_ONCE) return false;
    const usual = this.usualMs.get(task.kernel);
    const patience = usual === undefined ? FIRST_PATIENCE_MS : PATIENCE * usual;
    return [...attempts].every(({ ageMs }) => ageMs > Math.max(LEAST_PATIENCE_MS, patience));
  }
}

function leastLoaded(workers: Iterable<RemoteWorker>): RemoteWorker | undefined {
  let least: RemoteWorker | undefined;
  for (const worker of workers) if (!least || worker.load < least.load) least = worker;
  return least;
}

/** Those who hold the task's largest block. */
function holdersOf({ task, scope }: PendingTask): Iterable<RemoteWorker> {
  const largest = task.blocks.toSorted((a, b) => b.length - a.length).at(0);
  return (largest && scope.holders.get(largest.id)) ?? [];
}

function assign(errand: PendingTask, worker: RemoteWorker): [PendingTask, RemoteWorker] {
  const { holders } = errand.scope;
  for (const { id } of errand.task.blocks) {
    const present = [...(holders.get(id) ?? [])].filter((holder) => !holder.gone);
    holders.set(id, new Set([...present, worker]));
  }
  return [errand, worker];
}
