import { once } from 'node:events';
import { setTimeout } from 'node:timers/promises';
import type { RunUpdate, WatchRequest } from '../../proto/generated.js';
import type { Parts } from '../parts.js';
import { hasEnded } from './run-state.js';

const WATCH_EVERY_MS = 200;
const STEPS_PER_UPDATE = 500;

/** A run's status and new measurements, until it ends. */
export async function* watch(
  { runs, scheduler }: Parts,
  { run: id, stepsHeard }: WatchRequest,
  signal: AbortSignal,
): AsyncGenerator<RunUpdate, void> {
  const run = runs.named(id);
  const ended = once(scheduler.endings, id, { signal }).catch(() => undefined);
  for (let heard = stepsHeard; !signal.aborted;) {
    const { history } = run.facts;
    const steps = history.slice(heard, heard + STEPS_PER_UPDATE).map((s) => JSON.stringify(s));
    heard += steps.length;
    const isBehind = heard < history.length;
    const current = scheduler.statusOf(run);
    yield { status: current, steps };
    if (isBehind) continue;
    if (hasEnded(current.state)) return;
    await Promise.race([ended, setTimeout(WATCH_EVERY_MS)]);
  }
}
