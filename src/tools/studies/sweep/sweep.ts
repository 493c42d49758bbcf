// Advances the runs of a sweep, halves them if asked to, and decodes with the best.
import type { ModelOptions } from '../../../training/model.js';
import { errorMessage, plural } from '../../../errors.js';
import { explainMemory } from '../../../runtime/files/out-of-memory.js';
import { plannedUpdates } from '../../../models/registry.js';
import { axesOf, describeSettings, settingsOf } from '../settings.js';
import type { Outcome, Study, StudyContext } from '../study.js';
import type { StudyTraining } from '../trainings.js';
import { leadingCurves } from './curves.js';
import type { RunResult, SweepPlan } from './plan.js';
import { chosenOptions, rank, withChosenCounts } from './ranking.js';
import { SharedTraining, sharesIterations, trainingKey } from './shared-training.js';
import { SweepFolder } from './sweep-folder.js';
import { SweepRun } from './sweep-run.js';
import { Leader, resultsOfWinner } from './winner.js';

export const SWEEP: Study<SweepPlan, RunResult[]> = {
  name: 'sweep',
  conduct: async (context, plan) =>
    new Sweep(context, plan, await SweepFolder.open(context, plan)).conduct(),
};

class Sweep {
  private readonly runs: SweepRun[];
  private contenders: SweepRun[];
  private reused = 0;
  private readonly leader: Leader;

  constructor(
    private readonly context: StudyContext,
    private readonly plan: SweepPlan,
    private readonly folder: SweepFolder,
  ) {
    this.leader = new Leader(plan, context.trainings);
    const axes = axesOf(plan.runs.map(settingsOf));
    const trainings = new Map<ModelOptions, SharedTraining>();
    for (const alike of groupsOf(plan.runs, (options) => trainingKey(context, plan, options))) {
      const training = new SharedTraining(context, plan, folder, alike);
      for (const options of alike) trainings.set(options, training);
    }
    this.contenders = this.runs = plan.runs.map((options, k) => {
      const settings = describeSettings(settingsOf(options), axes);
      const name = `run ${k + 1} of ${plan.runs.length}${settings && ` (${settings})`}`;
      return new SweepRun(plan, options, name, trainings.get(options) as SharedTraining);
    });
  }

  async conduct(): Promise<Outcome<RunResult[]>> {
    const { context, plan } = this;
    context.showStanding?.({
      curves: () => leadingCurves(plan, this.runs),
      bestAer: () => rank(plan, this.runs)[0].point?.dev?.aer,
      bestF: () => (plan.metric === 'f' ? rank(plan, this.runs)[0].point?.dev?.f : undefined),
    });
    for (let rung = plan.halving ?? Infinity; ; rung *= 2) {
      await this.advanceAll(this.contenders.length > 1 ? rung : Infinity);
      if (!this.contenders.some(({ state }) => state === 'stopped')) break;
      await this.halve(rung);
    }
    for (const [{ training, state }] of groupsOf(this.runs, (run) => run.training))
      if (state !== 'failed') await training.dropTables();
    if (this.reused > 0)
      context.listener.note(`${plural(this.reused, 'run')} had already finished`);

    const standings = rank(
      plan,
      this.runs.map((run) => run.result),
    );
    const result = standings.toSorted((a, b) => a.number - b.number).map(withChosenCounts);
    const best = chosenOptions(standings);
    const kept = this.leader.keptFor(standings[0]);
    return { result, ...(best && (await resultsOfWinner(context, plan, this.folder, best, kept))) };
  }

  private async advanceAll(iterations: number): Promise<void> {
    const unfinished = this.contenders.filter(({ state }) => state === 'stopped');
    const left: SweepRun[] = [];
    for (const run of unfinished) {
      try {
        if (!(await this.reuse(run, iterations))) left.push(run);
      } catch (error) {
        this.fail([run], error);
      }
    }
    this.showProgress();
    const groups = groupsOf(left, (run) => run.training);
    await Promise.all(groups.map((runs) => this.advance(runs, iterations)));
  }

  /** Fills the run from a stored log, and returns whether that reaches `iterations`. */
  private async reuse(run: SweepRun, iterations: number): Promise<boolean> {
    const { context, plan, folder } = this;
    const logs = await folder.readLogs(run.options, sharesIterations(context, plan, run.options));
    const isEnough = logs.some((log) => run.take(log, iterations));
    if (run.state === 'done') this.reused++;
    return isEnough;
  }

  /** The `runs` all share one training. */
  private async advance(runs: SweepRun[], iterations: number): Promise<void> {
    const { context } = this;
    try {
      await context.trainings.use((training) => this.train(training, runs, iterations));
    } catch (error) {
      this.fail(runs, error);
    }
    this.showProgress();
    for (const { state, name } of runs)
      if (state === 'done') context.listener.note(`finished ${name}`);
  }

  private fail(runs: SweepRun[], cause: unknown): void {
    this.context.signal?.throwIfAborted();
    const error = errorMessage(explainMemory(cause));
    for (const run of runs) {
      Object.assign(run, { state: 'failed', error });
      this.context.listener.warn(`${run.name} failed: ${error}`);
    }
  }

  private async train(
    training: StudyTraining,
    runs: SweepRun[],
    iterations: number,
  ): Promise<void> {
    const [{ training: shared, name }] = runs;
    const follow = (): void => {
      for (const run of runs)
        run.take({ history: shared.historyOf(run.options), done: training.done }, iterations);
      this.leader.follow(training, runs);
      this.showProgress();
    };
    const most = Math.max(...runs.map(({ options }) => options.iterations));
    this.leader.follow(training, runs);
    await shared.advance(training, Math.min(iterations, most), name, follow);
    follow();
    this.leader.keepIfBest(training, runs, this.runs);
  }

  /** Successive halving: the better half, by its best dev score so far, gets twice the iterations. */
  private async halve(rung: number): Promise<void> {
    const alive = this.contenders.filter(({ state }) => state !== 'failed');
    const places = rank(this.plan, alive).map(({ number }) => number - 1);
    const kept = new Set(places.slice(0, Math.ceil(alive.length / 2)));
    this.contenders = alive.filter((_, k) => kept.has(k));
    for (const [{ training }] of groupsOf(alive, (run) => run.training)) {
      if (!this.contenders.some((run) => run.training === training)) await training.dropTables();
    }
    this.context.listener.note(
      `after iteration ${rung}: keeping ${kept.size} of ${alive.length} runs`,
    );
  }

  private showProgress(): void {
    const updatesOf = ({ history }: SweepRun): number => Math.max(0, history.length - 1);
    const leftOf = (run: SweepRun): number =>
      Math.max(1, plannedUpdates(run.options) - updatesOf(run));
    const unfinished = this.contenders.filter(({ state }) => state === 'stopped');
    const done = this.runs.reduce((sum, run) => sum + updatesOf(run), 0);
    this.context.listener.advance(
      done,
      done + unfinished.reduce((sum, run) => sum + leftOf(run), 0),
    );
  }
}

function groupsOf<T>(items: readonly T[], keyOf: (item: T) => unknown): T[][] {
  const groups = new Map<unknown, T[]>();
  for (const item of items) {
    const key = keyOf(item);
    groups.set(key, [...(groups.get(key) ?? []), item]);
  }
  return [...groups.values()];
}
