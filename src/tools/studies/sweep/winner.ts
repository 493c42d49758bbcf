// The winner's links and model. It is trained again only if its tables could not be kept.
import type { ModelOptions } from '../../../training/model.js';
import type { Links } from '../../../text/links/links.js';
import type { Outcome, StudyContext } from '../study.js';
import type { OnModel, StudyTraining, Trainings } from '../trainings.js';
import { goOn } from './go-on.js';
import { priorsOf, type RunResult, type SweepPlan } from './plan.js';
import { rank, type Standing } from './ranking.js';
import type { SweepFolder } from './sweep-folder.js';

/** A run's best iteration, and the training that reached it. */
interface Kept {
  options: ModelOptions;
  iteration: number;
  training?: StudyTraining;
}

/** Keeps the training of the best run so far. */
export class Leader {
  private score: number;
  private kept: Kept | undefined;

  constructor(
    private readonly plan: SweepPlan,
    private readonly trainings: Trainings,
  ) {
    this.score = plan.metric === 'aer' ? 100 : 0;
  }

  /** Call it before each step of the training of `runs`. With `learnFrom`, only the last step can win. */
  follow(training: StudyTraining, runs: readonly RunResult[]): void {
    const { dev, metric, learnFrom } = this.plan;
    if (!dev || learnFrom) return;
    const score = rank(this.plan, runs)[0].point?.dev?.[metric] ?? this.score;
    this.score = (metric === 'aer' ? Math.min : Math.max)(score, this.score);
    training.bestScore = { metric, score: this.score };
  }

  /** Call it when the training of `runs` stops. `all` are the sweep's runs, whose order breaks ties. */
  keepIfBest(training: StudyTraining, runs: readonly RunResult[], all: readonly RunResult[]): void {
    const rivals = all.filter((run) => run.options === this.kept?.options || runs.includes(run));
    const [best] = rank(this.plan, rivals);
    if (!best.point?.dev || this.keptFor(best)) return;
    this.kept = {
      options: best.run.options,
      iteration: best.point.iteration,
      training: this.trainings.keep(training) ? training : undefined,
    };
  }

  keptFor({ run, point }: Standing): Kept | undefined {
    const { kept } = this;
    return kept?.options === run.options && kept.iteration === point?.iteration ? kept : undefined;
  }
}

export async function resultsOfWinner(
  context: StudyContext,
  plan: SweepPlan,
  folder: SweepFolder,
  options: ModelOptions,
  kept?: Kept,
): Promise<Pick<Outcome<unknown>, 'links' | 'model'>> {
  const { indexed, trainings, listener } = context;
  const spec = { options, golds: [], measureLast: false, save: plan.saveBest, ...priorsOf(plan) };

  async function* decode(training: StudyTraining, onModel: OnModel): AsyncIterable<Links> {
    if (training === kept?.training) await training.rewind(spec, kept.iteration);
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
    (write) =>
      trainings.use((training) => write((onModel) => decode(training, onModel)), kept?.training),
  );
  return { links, model: model && { ...model, ...plan.tokenizing } };
}
