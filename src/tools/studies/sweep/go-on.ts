import type { Checkpoints } from '../../../checkpoints/checkpoints.js';
import type { Measurement, TrainingSpec } from '../../../training/run.js';
import type { StudyContext } from '../study.js';
import type { StudyTraining } from '../trainings.js';

export interface Course {
  spec: TrainingSpec;
  checkpoints: Checkpoints;
  onStart?: (history: Measurement[][]) => void;
  /** Comes before the step's checkpoint. */
  onStep?: () => void;
  isFarEnough?: () => boolean;
}

/** Takes a training from its last checkpoint to its end, or far enough and to a new checkpoint. */
export async function goOn(
  context: StudyContext,
  training: StudyTraining,
  { spec, checkpoints, onStart, onStep, isFarEnough }: Course,
): Promise<void> {
  let history: Measurement[][] = [];
  await training.start(spec, async () => {
    const checkpoint = await checkpoints.load(context.indexed, spec);
    history = checkpoint?.history ?? [];
    return checkpoint?.state;
  });
  onStart?.(history);
  const save = (): Promise<void> =>
    training.withState((state) => checkpoints.save({ state, history }));
  training.save = save;
  const unfollow = context.storage?.suspension?.add(async () => {
    // If its worker is lost just now, the checkpoint before will do.
    if ((await training.halt()) && history.length > 0) await save().catch(() => undefined);
  });
  try {
    while (!training.done && !isFarEnough?.()) {
      await context.inTurn(async () => {
        await training.step(history);
        onStep?.();
        if (checkpoints.isDue) await save();
      });
    }
    if (!training.done) await save();
  } finally {
    unfollow?.();
  }
}
