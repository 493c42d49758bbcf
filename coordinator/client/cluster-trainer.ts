import type { Trainer } from '../../src/trainer.js';
import type { OpenClient } from './cluster-client.js';
import { follow, type Listener } from './follow.js';

/** Trains on a cluster. The run outlives this process, unless its hooks' signal cancels it. */
export function clusterTrainer(openClient: OpenClient, listener: Listener): Trainer {
  return async function* (corpus, _store, spec, hooks) {
    const client = openClient(hooks.signal);
    let run: string | undefined;
    try {
      run = await client.submit(corpus, spec);
      listener.note(`submitted run ${run}; it goes on without this command until it is cancelled`);
      yield* follow(client, run, spec.save ? hooks : { ...hooks, onModel: undefined }, listener);
    } finally {
      if (run && hooks.signal?.aborted) await client.cancel(run).catch(() => undefined);
      client.close();
    }
  };
}

/** Submits the run and leaves it, so it yields no links. The run keeps all that can be fetched. */
export function detachedTrainer(openClient: OpenClient, onRun: (run: string) => void): Trainer {
  return async function* (corpus, _store, spec, hooks) {
    const client = openClient(hooks.signal);
    try {
      onRun(await client.submit(corpus, { ...spec, measureLast: true, save: true }));
      yield* [];
    } finally {
      client.close();
    }
  };
}
