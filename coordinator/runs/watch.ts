import { once } from 'node:events';
import { setTimeout } from 'node:timers/promises';
import type { RunUpdate, WatchRequest } from '../../proto/generated.js';
import type { Parts } from '../parts.js';
import { runStatus } from '../status.js';
import { hasEnded } from './run-state.js';

const LEAST_PAUSE_MS = 50;
const LONGEST_PAUSE_MS = 1000;
const STEPS_PER_UPDATE = 500;
/** How many updates report progress within one iteration. */
const UPDATES_PER_ITERATION = 20;
/** How many report it during the reading, and again during all the work after it. */
const UPDATES_PER_SHARE = 200;

/** A run's status and new measurements, until it ends. */
export async function* watch(
  parts: Parts,
  { run: id, stepsHeard }: WatchRequest,
  signal: AbortSignal,
): AsyncGenerator<RunUpdate, void> {
  const run = parts.runs.named(id);
  const ended = once(parts.scheduler.endings, run.id, { signal }).catch(() => undefined);
  for (let heard = stepsHeard, lastNews = ''; !signal.aborted;) {
    const { history } = run.facts;
    const { advanced } = run;
    const steps = history.slice(heard, heard + STEPS_PER_UPDATE).map((s) => JSON.stringify(s));
    heard += steps.length;
    const isBehind = heard < history.length;
    const current = runStatus(parts, run);
    const progress = Math.floor(UPDATES_PER_ITERATION * current.iterations);
    const phaseShare = Math.floor(UPDATES_PER_SHARE * current.phaseShare);
    const news = JSON.stringify([
      { ...current, iterations: progress, phaseShare, phasePairs: 0, durationMs: 0 },
      heard,
    ]);
    if (news !== lastNews) yield { status: current, steps };
    lastNews = news;
    if (isBehind) continue;
    if (hasEnded(current.state)) return;
    const pause = setTimeout(LONGEST_PAUSE_MS, undefined, { ref: false });
    await Promise.race([ended, advanced.then(() => setTimeout(LEAST_PAUSE_MS)), pause]);
  }
}
