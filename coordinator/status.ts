// What clients, the dashboard and the metrics are told of the runs.
import type { ClusterStatus, RunStatus } from '../proto/generated.js';
import { RELEASE } from '../src/runtime/records/release.js';
import type { Parts } from './parts.js';
import { OBSTACLES } from './runs/run-state.js';
import type { Run } from './runs/run.js';

/** Lists every unfinished run, and then the `maxEnded` that ended last. */
export function clusterStatus(parts: Parts, maxEnded: number): ClusterStatus {
  const { runs, queue, roster, budget } = parts;
  const ended = runs.all
    .filter((run) => run.hasEnded)
    .sort((a, b) => (a.facts.endedMs ?? 0) - (b.facts.endedMs ?? 0))
    .reverse();
  const stepping = steppingRuns(parts);
  return {
    runs: [...runs.unfinished, ...ended.slice(0, maxEnded)].map((run) =>
      runStatus(parts, run, stepping),
    ),
    workers: roster.all.map((worker) => worker.status()),
    redisConnected: queue.isReady,
    release: RELEASE,
    memoryBytes: budget.bytes,
    heldBytes: budget.heldBytes,
    wantedThreads: wantedThreads(parts),
  };
}

export function runStatus(parts: Parts, run: Run, stepping = steppingRuns(parts)): RunStatus {
  const obstacle = run.hasEnded ? '' : obstacleOf(parts, run, stepping);
  const isQueued = obstacle === OBSTACLES.turn || obstacle === OBSTACLES.memory;
  return { ...run.status(obstacle), ...(isQueued && { state: 'queued' }) };
}

function steppingRuns({ runs }: Parts): Run[] {
  return runs.unfinished.filter((run) => run.isStepping);
}

function obstacleOf(parts: Parts, run: Run, stepping: Run[]): string {
  const { admission, roster, queue, maxRuns } = parts;
  const { isShort, inPlace, icu } = run.facts;
  if (admission.isWaiting(run)) return OBSTACLES.memory;
  const others = stepping.filter((other) => other !== run && other.facts.isShort === isShort);
  if (others.length >= maxRuns) return OBSTACLES.turn;
  if (roster.having({ ...run.needs, encodes: false }).willing.length === 0)
    return icu ? OBSTACLES.icu : inPlace ? OBSTACLES.root : OBSTACLES.worker;
  if (roster.having(run.needs).willing.length === 0) return OBSTACLES.encoder;
  return run.isStepping || queue.isReady ? '' : OBSTACLES.redis;
}

/** The threads that the runs which may advance could keep busy. It holds steady between steps. */
function wantedThreads({ runs, admission, maxRuns }: Parts): number {
  const inOrder = runs.unfinished.sort((a, b) => admission.placeOf(a) - admission.placeOf(b));
  return [true, false]
    .flatMap((isShort) =>
      inOrder.filter(({ facts }) => facts.isShort === isShort).slice(0, maxRuns),
    )
    .reduce((sum, { facts }) => sum + facts.partitions * Math.min(facts.trainings, maxRuns), 0);
}
