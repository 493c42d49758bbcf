// One training for all the runs that differ only in how they decode, or in where they end.
import type { ModelOptions } from '../../../training/model.js';
import type { Merging } from '../../../training/stage.js';
import type { Measurement, TrainingSpec } from '../../../training/run.js';
import { scheduleOf } from '../../../models/registry.js';
import { settingsOf } from '../settings.js';
import type { StudyContext } from '../study.js';
import type { StudyTraining } from '../trainings.js';
import { goOn } from './go-on.js';
import { goldsOf, priorsOf, type SweepPlan } from './plan.js';
import { dropUnchosenCounts, stepsUpTo } from './ranking.js';
import type { SweepFolder } from './sweep-folder.js';

/** Whether a run with fewer iterations is the start of one with more. A sample, or learning from gold, prevents that. */
export function sharesIterations(
  { indexed }: StudyContext,
  plan: SweepPlan,
  options: ModelOptions,
): boolean {
  const { pairs } = indexed.corpus;
  // With one update or none, a run has no use for its sample.
  const schedule = scheduleOf({ ...options, iterations: 2 }, { pairs });
  return !plan.learnFrom && schedule.every(({ sample }) => sample === undefined);
}

/** Runs with the same key share a training. With `learnFrom` the decoding counts too, since the classifier is fitted to it. */
export function trainingKey(context: StudyContext, plan: SweepPlan, options: ModelOptions): string {
  const free = [
    ...(sharesIterations(context, plan, options) ? ['iterations'] : []),
    ...(plan.learnFrom ? [] : ['symmetrize', 'threshold']),
  ];
  return JSON.stringify(
    Object.entries(settingsOf(options)).filter(([name]) => !free.includes(name)),
  );
}

export class SharedTraining {
  /** One for each way to decode, all with the most iterations. The first is what is trained. */
  private readonly variants: ModelOptions[];
  private history: Measurement[][] = [];

  constructor(
    private readonly context: StudyContext,
    private readonly plan: SweepPlan,
    private readonly folder: SweepFolder,
    runs: readonly ModelOptions[],
  ) {
    const iterations = Math.max(...runs.map((run) => run.iterations));
    this.variants = [...new Map(runs.map((run) => [keyOf(run), { ...run, iterations }])).values()];
  }

  /** What has been measured so far, as a run with these options would have. */
  historyOf(options: ModelOptions): Measurement[][] {
    const variant = this.variants.findIndex((own) => keyOf(own) === keyOf(options));
    return this.history.map((rows) => this.ownRows(rows, variant));
  }

  /** Measures up to `iterations` of the last stage, and writes a log for each way to decode. */
  async advance(
    training: StudyTraining,
    iterations: number,
    name: string,
    onStep: () => void,
  ): Promise<void> {
    const { context, plan, folder, variants } = this;
    const [options, ...others] = variants;
    const spec: TrainingSpec = {
      ...{ options, golds: goldsOf(plan), ...priorsOf(plan) },
      ...{ measureLast: true, countsLines: true, mergings: others.map(mergingOf) },
      save: plan.saveBest,
    };
    await goOn(context, training, {
      spec,
      checkpoints: await folder.checkpoints(variants),
      onStart: (history) => {
        if (history.length > this.history.length)
          context.listener.note(`${name} goes on from iteration ${history.length}`);
        this.history = history;
      },
      onStep: () => {
        dropUnchosenCounts(plan, { options, history: this.history });
        onStep();
      },
      isFarEnough: () =>
        iterations < options.iterations &&
        stepsUpTo(plan, { options, history: this.history }, iterations) !== undefined,
    });
    const { done } = training;
    for (const own of variants) await folder.writeLog(own, { history: this.historyOf(own), done });
    if (done) await this.dropTables();
  }

  dropTables(): Promise<void> {
    return this.folder.dropCheckpoints(this.variants);
  }

  /** Only the row of `both` has scores for each variant in turn. */
  private ownRows(rows: readonly Measurement[], variant: number): Measurement[] {
    const { length } = goldsOf(this.plan);
    const own = <T>(all: T[]): T[] => all.slice(variant * length, (variant + 1) * length);
    return rows.map((row) =>
      row.direction === 'both'
        ? { ...row, scores: own(row.scores), lineCounts: row.lineCounts && own(row.lineCounts) }
        : row,
    );
  }
}

function mergingOf({ symmetrize, threshold }: ModelOptions): Merging {
  return { symmetrize, ...(typeof threshold === 'number' && { threshold }) };
}

function keyOf(options: ModelOptions): string {
  const { symmetrize, threshold } = settingsOf(options);
  return JSON.stringify([symmetrize, threshold]);
}
