import type { Train, Trainer } from '../../src/aligner/trainer.js';
import { ThreadPool } from '../../src/runtime/threads/thread-pool.js';
import { splittingOf } from '../../src/training/trained-model.js';
import type { ClusterClient } from './cluster-client.js';
import { follow, noteSubmission, type Listener } from './follow.js';

/** Trains on a cluster. The run outlives this process. */
export function clusterTrainer(client: ClusterClient, listener: Listener): Trainer {
  return withPool(async function* (corpus, _store, spec, hooks) {
    hooks.onPhase?.({ name: 'uploading', pairs: 0 });
    const run = noteSubmission(await client.submit(corpus, spec), listener);
    yield* follow(client, run, spec.save ? hooks : { ...hooks, onModel: undefined }, listener);
  });
}

/** Submits the run and leaves it, so it yields no links. The run keeps all that can be fetched. */
export function detachedTrainer(
  client: ClusterClient,
  onRun: (run: string) => Promise<void>,
): Trainer {
  return withPool(async function* (corpus, _store, spec) {
    await onRun(await client.submit(corpus, { ...spec, measureLast: true, save: true }));
    yield* [];
  });
}

function withPool(train: Train): Trainer {
  // The text is split here, so the model is to record this ICU and not the coordinator's.
  const withIcu: Train = (corpus, store, spec, hooks) =>
    train(corpus, store, { ...spec, ...splittingOf(spec) }, hooks);
  return Object.assign(withIcu, { pool: new ThreadPool(), isRemote: true });
}
