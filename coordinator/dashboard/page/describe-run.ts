// A run's status in words, for this page and for the terminal.
import type { RunStatus } from '../../../proto/generated.js';

type Status = Omit<RunStatus, 'options'>;

/** A run that an early release stored has only its corpus's hash. */
export function corpusNameOf({ corpusName, corpus }: Status): string {
  return corpusName || `corpus ${corpus.slice(0, 8)}`;
}

export function progressOf({ state, study, iterations, plannedIterations }: Status): string {
  if (plannedIterations === 0) return '–';
  const done = Math.floor(iterations);
  const hasConverged = state === 'done' && !study && done < plannedIterations;
  return hasConverged ? `converged at ${done}` : `${done} of ${plannedIterations}`;
}

/** The score that decides, of the links that the run gives. */
export function scoreOf({ bestAer, hasBestAer, bestF, hasBestF }: Status): string {
  if (hasBestF) return `F ${bestF.toFixed(2)}`;
  return hasBestAer ? `AER ${bestAer.toFixed(2)}` : '–';
}

/** As in "run baseline (034e1173d0a3)". */
export function titleOf({ run, name }: Pick<Status, 'run' | 'name'>): string {
  return name ? `run ${name} (${run})` : `run ${run}`;
}

/** As in "0:42" and "26:03:15". */
export function durationOf({ durationMs }: Status): string {
  const seconds = Math.round(durationMs / 1000);
  const [hours, minutes] = [Math.floor(seconds / 3600), Math.floor(seconds / 60) % 60];
  const twoDigits = (value: number): string => String(value).padStart(2, '0');
  return `${hours > 0 ? `${hours}:${twoDigits(minutes)}` : minutes}:${twoDigits(seconds % 60)}`;
}
