import { Checkpoints } from '../../src/checkpoints/checkpoints.js';
import { writeWhole } from '../../src/checkpoints/record-file.js';
import { encodeRecord } from '../../src/checkpoints/record.js';
import type { Training, TrainingHooks, TrainingSpec } from '../../src/em/training.js';
import { errorMessage } from '../../src/errors.js';
import { startTraining } from '../../src/models/registry.js';
import { writeLinksFile } from '../../src/studies/links-file.js';
import type { Assignment } from './assignment.js';
import { checkTraining } from './check-training.js';

export async function conductTraining(assignment: Assignment): Promise<void> {
  await train(
    assignment,
    checkTraining(await assignment.run.readSpec(), assignment.indexed.corpus),
  );
}

/** Takes one training from its last checkpoint to its results, which `finish` may write elsewhere. */
export async function train(
  assignment: Assignment,
  spec: TrainingSpec,
  finish = (training: Training): Promise<void> =>
    writeLinksFile(assignment.run.pathOf('links'), training.links(), assignment.run.fence),
): Promise<void> {
  const { run, indexed, settings, log, signal, inTurn, onSuspend } = assignment;
  const warn = (message: string): void => {
    log.warn({ run: run.id }, message);
    run.warn(message);
  };
  const checkpoints = new Checkpoints(run.folder, {
    identity: run.id,
    everySeconds: settings.checkpointSeconds,
    onWarning: warn,
    onResume: (iteration) => log.info({ run: run.id, iteration }, 'resuming from a checkpoint'),
    fence: () => run.fence().then(() => signal.throwIfAborted()),
  });
  const { state, history = [] } = (await checkpoints.load(indexed.corpus, spec)) ?? {};
  Object.assign(run.facts, { history, iterations: state?.updates ?? 0 });
  const hooks: TrainingHooks = {
    signal,
    onProgress: (updates, planned) => run.advance(updates, planned),
    onPhase: (phase) => run.enter(phase),
    onModel: (model) => writeWhole(run.pathOf('model'), encodeRecord(model), run.fence),
  };
  const training = await startTraining(indexed, spec, hooks, state);
  const showProgress = (): void => run.advance(training.state.updates, training.plannedUpdates);
  // A run of hours is worth more than one checkpoint, so it goes on without.
  const checkpoint = (how: 'save' | 'saveIfDue'): Promise<void> =>
    checkpoints[how]({ state: training.state, history }).catch((error: unknown) => {
      if (!signal.aborted) warn(`${errorMessage(error)}; the run goes on without this checkpoint`);
    });

  showProgress();
  onSuspend(() => checkpoint('save'));
  while (!training.done) {
    await inTurn(async () => {
      history.push(await training.step());
      showProgress();
      await checkpoint('saveIfDue');
    });
  }
  await inTurn(() => finish(training));
}
