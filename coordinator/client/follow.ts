import type { TrainerHooks } from '../../src/aligner/trainer.js';
import { LexalignError } from '../../src/errors.js';
import type { Links } from '../../src/text/links/links.js';
import type { TrainedModel } from '../../src/training/trained-model.js';
import type { ClusterClient } from './cluster-client.js';

export interface Listener {
  note(message: string): void;
  warn(message: string): void;
}

export function noteSubmission(run: string, listener: Listener): string {
  listener.note(`submitted run ${run}; it goes on without this command until it is cancelled`);
  return run;
}

/** Tells `hooks` of the run from its start to its end, and then yields its links and gives its model. */
export async function* follow(
  client: ClusterClient,
  run: string,
  hooks: TrainerHooks,
  listener: Listener,
): AsyncGenerator<Links, void> {
  const { linksInPlace } = await awaitEnd(client, run, hooks, listener);
  if (linksInPlace) listener.note('the workers have written the links');
  else yield* client.records<Links>(run, 'links');
  if (!hooks.onModel) return;
  for await (const model of client.records<TrainedModel>(run, 'model')) await hooks.onModel(model);
}

/** Throws unless the run ends well. */
export async function awaitEnd(
  client: ClusterClient,
  run: string,
  hooks: TrainerHooks,
  listener: Listener,
): Promise<{ linksInPlace: boolean }> {
  const warned = new Set<string>();
  let obstacle = '';
  let note = '';
  let linksInPlace = false;
  for await (const { status, steps } of client.watch(run)) {
    const { state, waitingFor, iterations, plannedIterations, phase, phasePairs, phaseShare } =
      status;
    ({ linksInPlace } = status);
    for (const warning of status.warnings) {
      if (!warned.has(warning)) listener.warn(warning);
      warned.add(warning);
    }
    if (waitingFor && waitingFor !== obstacle)
      listener.warn(`run ${run} is waiting for ${waitingFor}`);
    obstacle = waitingFor;
    if (status.note && status.note !== note) listener.note((note = status.note));
    for (const measurements of steps) await hooks.onMeasurements?.(measurements);
    if (iterations > 0 && plannedIterations > 0) hooks.onProgress?.(iterations, plannedIterations);
    if (phase)
      hooks.onPhase?.({
        name: phase,
        pairs: phasePairs,
        share: phaseShare < 0 ? undefined : phaseShare,
      });
    if (state === 'failed') throw new LexalignError(`run ${run} failed: ${status.error}`);
    if (state === 'cancelled') throw new LexalignError(`run ${run} was cancelled`);
  }
  return { linksInPlace };
}
