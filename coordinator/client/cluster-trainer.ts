import type { Trainer, TrainerHooks } from '../../src/em/trainer.js';
import { LexalignError } from '../../src/errors.js';
import type { Links } from '../../src/links/links.js';
import type { TrainedModel } from '../../src/trained/trained-model.js';
import type { ClusterClient } from './cluster-client.js';

export interface Listener {
  note(message: string): void;
  warn(message: string): void;
}

export type OpenClient = (signal?: AbortSignal) => ClusterClient;

/** Trains on a cluster. The run outlives this process, unless its hooks' signal cancels it. */
export function clusterTrainer(openClient: OpenClient, listener: Listener): Trainer {
  return async function* (corpus, _store, job, hooks) {
    const client = openClient(hooks.signal);
    let run: string | undefined;
    try {
      run = await client.submit(corpus, job);
      listener.note(`submitted run ${run}; it goes on without this command until it is cancelled`);
      yield* follow(client, run, job.save ? hooks : { ...hooks, onModel: undefined }, listener);
    } finally {
      if (run && hooks.signal?.aborted) await client.cancel(run).catch(() => undefined);
      client.close();
    }
  };
}

/** Submits the run and leaves it, so it yields no links. The run keeps all that can be fetched. */
export function detachedTrainer(openClient: OpenClient, onRun: (run: string) => void): Trainer {
  return async function* (corpus, _store, job, hooks) {
    const client = openClient(hooks.signal);
    try {
      onRun(await client.submit(corpus, { ...job, measureLast: true, save: true }));
      yield* [];
    } finally {
      client.close();
    }
  };
}

/** Tells `hooks` of the run from its start to its end, and then yields its links and gives its model. */
export async function* follow(
  client: ClusterClient,
  run: string,
  hooks: TrainerHooks,
  listener: Listener,
): AsyncGenerator<Links, void> {
  await awaitEnd(client, run, hooks, listener);
  yield* client.records<Links>(run, 'links');
  if (!hooks.onModel) return;
  for await (const model of client.records<TrainedModel>(run, 'model')) await hooks.onModel(model);
}

/** Throws unless the run ends well. */
export async function awaitEnd(
  client: ClusterClient,
  run: string,
  hooks: TrainerHooks,
  listener: Listener,
): Promise<void> {
  const warned = new Set<string>();
  let obstacle = '';
  let note = '';
  for await (const { status, steps } of client.watch(run)) {
    const { state, waitingFor, updates, plannedUpdates } = status;
    for (const warning of status.warnings) {
      if (!warned.has(warning)) listener.warn(warning);
      warned.add(warning);
    }
    if (waitingFor && waitingFor !== obstacle)
      listener.warn(`run ${run} is waiting for ${waitingFor}`);
    obstacle = waitingFor;
    if (status.note && status.note !== note) listener.note((note = status.note));
    for (const measurements of steps) await hooks.onMeasurements?.(measurements);
    if (updates > 0 && plannedUpdates > 0) hooks.onProgress?.(updates, plannedUpdates);
    if (state === 'failed') throw new LexalignError(`run ${run} failed: ${status.error}`);
    if (state === 'cancelled') throw new LexalignError(`run ${run} was cancelled`);
  }
}
