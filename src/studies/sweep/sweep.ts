// Advances the runs of a sweep, halves them if asked to, and decodes with the best.
import { plural } from '../../errors.js';
import type { Links } from '../../links/links.js';
import type { ModelOptions } from '../../em/model.js';
import { startTraining } from '../../models/registry.js';
import type { StudyContext, Outcome, Study } from '../study.js';
import { axesOf, describeSettings, settingsOf } from '../settings.js';
import { leadingCurves } from './curves.js';
import { goldRoles, type RunResult, type SweepPlan } from './plan.js';
import { chosenOptions, rank } from './ranking.js';
import { SweepFolder } from './sweep-folder.js';
import { SweepRun } from './sweep-run.js';

export const SWEEP: Study<SweepPlan, RunResult[]> = {
  name: 'sweep',
  conduct: async (context, plan) =>
    new Sweep(context, plan, await SweepFolder.open(context, plan)).conduct(),
};

class Sweep {
  private readonly runs: SweepRun[];
  private contenders: SweepRun[];
  private reused = 0;

  constructor(
    private readonly context: StudyContext,
    private readonly plan: SweepPlan,
    private readonly folder: SweepFolder,
  ) {
    const golds = goldRoles(plan).flatMap((role) => plan[role] ?? []);
    const onStep = (): void => this.showProgress();
    const axes = axesOf(plan.runs.map(settingsOf));
    this.contenders = this.runs = plan.runs.map((options, k) => {
      const settings = describeSettings(settingsOf(options), axes);
      const name = `run ${k + 1} of ${plan.runs.length}${settings && ` (${settings})`}`;
      return new SweepRun(context, folder, { options, golds, measureLast: true }, name, onStep);
    });
  }

  async conduct(): Promise<Outcome<RunResult[]>> {
    const { context, plan } = this;
    context.showCurves?.(() => leadingCurves(plan, this.runs));
    for (let rung = plan.halving ?? Infinity; ; rung *= 2) {
      await this.advanceAll(this.contenders.length > 1 ? rung : Infinity);
      if (!this.contenders.some(({ state }) => state === 'stopped')) break;
      await this.halve(rung);
    }
    if (this.reused > 0)
      context.listener.note(`${plural(this.reused, 'run')} had already finished`);

    const result = this.runs.map((run) => run.result);
    const best = chosenOptions(rank(plan, result));
    if (!best) return { result };
    const { lines } = context.indexed.corpus;
    return { result, links: await this.folder.keepLinks(best, lines, () => this.decode(best)) };
  }

  private async advanceAll(iterations: number): Promise<void> {
    const { slots, listener } = this.context;
    const advance = async (run: SweepRun): Promise<void> => {
      const isNew = await slots.use(() => run.advance(iterations));
      this.showProgress();
      if (run.state === 'failed') listener.warn(`${run.name} failed: ${run.error ?? ''}`);
      if (run.state === 'done' && isNew) listener.note(`finished ${run.name}`);
      if (run.state === 'done' && !isNew) this.reused++;
    };
    await Promise.all(this.contenders.filter(({ state }) => state === 'stopped').map(advance));
  }

  /** Successive halving: the better half, by its best dev score so far, gets twice the iterations. */
  private async halve(rung: number): Promise<void> {
    const alive = this.contenders.filter(({ state }) => state !== 'failed');
    const places = rank(this.plan, alive).map(({ number }) => number - 1);
    const kept = new Set(places.slice(0, Math.ceil(alive.length / 2)));
    this.contenders = alive.filter((_, k) => kept.has(k));
    for (const run of alive.filter((_, k) => !kept.has(k))) await run.dropTables();
    this.context.listener.note(
      `after iteration ${rung}: keeping ${kept.size} of ${alive.length} runs`,
    );
  }

  /** Training the winner again costs one run, where keeping each iteration's tables would cost a disk. */
  private async *decode(options: ModelOptions): AsyncGenerator<Links, void> {
    const { context } = this;
    context.listener.note('decoding with the best run');
    const spec = { options, golds: [], measureLast: false };
    const checkpoints = await this.folder.checkpointsOfBest(options);
    const { state, history = [] } = (await checkpoints.load(context.indexed.corpus, spec)) ?? {};
    const training = await startTraining(context.indexed, spec, { signal: context.signal }, state);
    checkpoints.follow(training, history);
    while (!training.done) {
      await context.inTurn(async () => {
        await training.step(history);
        await checkpoints.saveIfDue({ state: training.state, history });
      });
    }
    yield* training.links();
  }

  private showProgress(): void {
    const updatesOf = ({ history }: SweepRun): number => Math.max(0, history.length - 1);
    const leftOf = (run: SweepRun): number =>
      Math.max(1, run.options.iterations + Number(run.options.warmup ?? 0) - updatesOf(run));
    const unfinished = this.contenders.filter(({ state }) => state === 'stopped');
    const done = this.runs.reduce((sum, run) => sum + updatesOf(run), 0);
    this.context.listener.advance(
      done,
      done + unfinished.reduce((sum, run) => sum + leftOf(run), 0),
    );
  }
}
