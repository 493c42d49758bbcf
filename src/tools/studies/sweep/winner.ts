// The winner's links and model. Unless its training was kept, it is trained again up to its best iteration.
import type { ModelOptions } from '../../../training/model.js';
import type { Links } from '../../../text/links/links.js';
import type { Outcome, StudyContext } from '../study.js';
import type { OnModel, StudyTraining } from '../trainings.js';
import { goOn } from './go-on.js';
import { priorsOf, type SweepPlan } from './plan.js';
import type { SweepFolder } from './sweep-folder.js';

export async function resultsOfWinner(
  context: StudyContext,
  plan: SweepPlan,
  folder: SweepFolder,
  options: ModelOptions,
  kept?: StudyTraining,
): Promise<Pick<Outcome<unknown>, 'links' | 'model'>> {
  const { indexed, trainings, listener } = context;
  const spec = { options, golds: [], measureLast: false, save: plan.saveBest, ...priorsOf(plan) };

  async function* decode(training: StudyTraining, onModel: OnModel): AsyncIterable<Links> {
    if (!training.done) {
      listener.note('training the best run again, up to its best iteration');
      await goOn(context, training, { spec, checkpoints: await folder.checkpointsOfBest(options) });
    }
    listener.note('decoding with the best run');
    yield* training.finalLinks(onModel);
  }

  const { links, model } = await folder.keepBest(
    options,
    indexed.corpus.lines,
    plan.saveBest,
    (write) => trainings.use((training) => write((onModel) => decode(training, onModel)), kept),
  );
  return { links, model: model && { ...model, ...plan.tokenizing } };
}
