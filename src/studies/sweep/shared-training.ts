// One training for all the runs that differ only in how they decode, or in where they end.
import type { ModelOptions } from '../../em/model.js';
import type { Merging } from '../../em/stage.js';
import type { Measurement, TrainingSpec } from '../../em/training.js';
import { scheduleOf } from '../../models/registry.js';
import { startTraining } from '../../trained/train.js';
import { settingsOf } from '../settings.js';
import type { StudyContext } from '../study.js';
import { goldsOf, priorsOf, type SweepPlan } from './plan.js';
import { dropUnchosenCounts, stepsUpTo } from './ranking.js';
import type { RunLog, SweepFolder } from './sweep-folder.js';

/** Whether a run with fewer iterations is the start of one with more. A sample or gold comes at a fixed step. */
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

/** The same for all the runs of one training. The classifier of `learnFrom` is fitted to its threshold. */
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
    iterations: number,
    name: string,
    onStep: () => void,
  ): Promise<Omit<RunLog, 'history'>> {
    const { context, plan, folder, variants } = this;
    const [options, ...others] = variants;
    const spec: TrainingSpec = {
      ...{ options, golds: goldsOf(plan), ...priorsOf(plan) },
      ...{ measureLast: true, countsLines: true, mergings: others.map(mergingOf) },
    };
    const checkpoints = await folder.checkpoints(variants);
    const { state, history = [] } = (await checkpoints.load(context.indexed, spec)) ?? {};
    if (history.length > this.history.length)
      context.listener.note(`${name} goes on from iteration ${history.length}`);
    this.history = history;
    const training = await startTraining(context.indexed, spec, { signal: context.signal }, state);
    const unfollow = checkpoints.follow(training, history);
    const isFarEnough = (): boolean =>
      iterations < options.iterations &&
      stepsUpTo(plan, { options, history }, iterations) !== undefined;
    try {
      while (!training.done && !isFarEnough()) {
        context.slots.weigh(training.state.parameters);
        await context.inTurn(async () => {
          await training.step(history);
          dropUnchosenCounts(plan, { options, history });
          await checkpoints.saveIfDue({ state: training.state, history });
        });
        onStep();
      }
      const { done } = training;
      if (!done) await checkpoints.save({ state: training.state, history });
      for (const own of variants)
        await folder.writeLog(own, { history: this.historyOf(own), done });
      if (done) await this.dropTables();
      return { done };
    } finally {
      unfollow();
    }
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
