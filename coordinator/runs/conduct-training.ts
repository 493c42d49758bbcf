import { finalLinks, startTraining } from '../../src/aligner/train.js';
import { Checkpoints } from '../../src/checkpoints/checkpoints.js';
import { writeWhole } from '../../src/runtime/records/record-file.js';
import { encodeRecord } from '../../src/runtime/records/record.js';
import { writeLinksFile } from '../../src/tools/studies/links-file.js';
import type { TrainingHooks, TrainingSpec } from '../../src/training/run.js';
import type { Training } from '../../src/training/training.js';
import type { Assignment, Steps } from './assignment.js';
import { checkTraining } from './check-training.js';

export async function* conductTraining(assignment: Assignment): Steps {
  yield* train(
    assignment,
    checkTraining(await assignment.run.readSpec(), assignment.indexed.corpus),
  );
}

/** Takes one training from its last checkpoint to its results, which `finish` may write elsewhere. */
export async function* train(
  assignment: Assignment,
  spec: TrainingSpec,
  finish = (training: Training): Promise<void> =>
    writeLinksFile(assignment.run.pathOf('links'), finalLinks(training), assignment.run.fence),
): Steps {
  const { run, indexed, settings, log, signal, suspension, memory } = assignment;
  const warn = (message: string): void => {
    if (signal.aborted) return;
    log.warn({ run: run.id }, message);
    run.warn(message);
  };
  const checkpoints = new Checkpoints(run.folder, {
    identity: run.id,
    everySeconds: settings.checkpointSeconds,
    suspension,
    onWarning: warn,
    onResume: (iteration) => log.info({ run: run.id, iteration }, 'resuming from a checkpoint'),
    fence: () => run.fence().then(() => signal.throwIfAborted()),
  });
  const { state, history = [] } = (await checkpoints.load(indexed, spec)) ?? {};
  Object.assign(run.facts, { history, iterations: state?.updates ?? 0 });
  const hooks: TrainingHooks = {
    signal,
    onProgress: (updates, planned) => run.advance(updates, planned),
    onPhase: (phase) => run.enter(phase),
    onWarning: warn,
    onModel: (model) => writeWhole(run.pathOf('model'), encodeRecord(model), run.fence),
  };
  const training = await startTraining(indexed, spec, hooks, state);
  const showProgress = (): void => run.advance(training.state.updates, training.plannedUpdates);
  showProgress();
  checkpoints.follow(training, history);
  while (!training.done) {
    await training.step(history);
    // The step's passes have claimed the tables as they are now.
    memory.drop('checkpoint');
    showProgress();
    await checkpoints.saveIfDue({ state: training.state, history });
    yield history.length;
  }
  await finish(training);
}
