// Training the winner again costs one run, where keeping each iteration's tables would cost a disk.
import type { ModelOptions } from '../../em/model.js';
import type { TrainedModel } from '../../em/trained-model.js';
import type { Links } from '../../links/links.js';
import { finalLinks, startTraining } from '../../trained/train.js';
import type { Outcome, StudyContext } from '../study.js';
import { priorsOf, type SweepPlan } from './plan.js';
import type { SweepFolder } from './sweep-folder.js';

export async function resultsOfWinner(
  context: StudyContext,
  plan: SweepPlan,
  folder: SweepFolder,
  options: ModelOptions,
): Promise<Pick<Outcome<unknown>, 'links' | 'model'>> {
  const { indexed, signal, listener } = context;
  const spec = { options, golds: [], measureLast: false, save: plan.saveBest, ...priorsOf(plan) };

  async function* decode(onModel: (model: TrainedModel) => Promise<void>): AsyncIterable<Links> {
    listener.note('decoding with the best run');
    const checkpoints = await folder.checkpointsOfBest(options);
    const { state, history = [] } = (await checkpoints.load(indexed, spec)) ?? {};
    const training = await startTraining(indexed, spec, { signal, onModel }, state);
    checkpoints.follow(training, history);
    while (!training.done) {
      await context.inTurn(async () => {
        await training.step(history);
        await checkpoints.saveIfDue({ state: training.state, history });
      });
    }
    yield* finalLinks(training);
  }

  const { links, model } = await folder.keepBest(
    options,
    indexed.corpus.lines,
    plan.saveBest,
    decode,
  );
  return { links, model: model && { ...model, ...plan.tokenizing } };
}
