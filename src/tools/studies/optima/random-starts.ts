// EM-rand (§5): compares the tables that EM reaches from random starts.
import { inOrder } from '../../../runtime/threads/threads.js';
import { LexalignError, plural } from '../../../errors.js';
import type { StudyContext } from '../study.js';
import type { Cosines } from './cosines.js';
import type { Findings, Spread } from './findings.js';
import { heldOutScorer } from './held-out.js';
import type { OptimaPlan } from './plan.js';
import { runTrial, type Trial } from './trial.js';

export interface Search extends Pick<Findings, 'objective' | 'heldOut' | 'aer' | 'hmmAer'> {
  runs: Pick<Trial, 'iterations' | 'converged'>[];
}

type Figures = Omit<Trial, 'table'> & { heldOut?: number };

export async function randomStarts(
  context: StudyContext,
  plan: OptimaPlan,
  cosines: Cosines,
): Promise<Search> {
  const { options, trials, heldOut } = plan;
  refuseTooMany(trials, cosines.shape.columns.length, context.slots.memoryBytes);
  context.slots.shared?.keep(
    Float32Array.BYTES_PER_ELEMENT * trials * cosines.shape.columns.length,
  );
  const scoreHeldOut = heldOut && heldOutScorer(heldOut, options, cosines.shape);
  const seeds = Array.from({ length: trials }, (_, k) => (options.seed + k) % 2 ** 32);
  const starts = [options, ...seeds.map((seed) => ({ ...options, init: 'random' as const, seed }))];

  const updates = starts.map(() => 0);
  let planned = starts.length * options.iterations;
  const run = (k: number): Promise<Trial> =>
    runTrial(context, plan, starts[k], cosines.shape, (made) => {
      updates[k] = made;
      context.listener.advance(sum(updates), planned);
    });

  const runs: Figures[] = [];
  const results = inOrder([...starts.keys()], 2 * context.trainings.mostAtOnce, run);
  for await (const [{ table, ...figures }, k] of results) {
    planned -= options.iterations - figures.iterations;
    runs.push({ ...figures, heldOut: await scoreHeldOut?.(table) });
    if (k > 0) await cosines.add(table);
  }

  const likelihood = spreadOf(runs.map((figures) => figures.heldOut));
  return {
    runs,
    objective: spreadOf(runs.map(({ objective }) => objective)),
    heldOut: heldOut &&
      likelihood && {
        ...likelihood,
        floor: heldOut.floor,
        uniformLead: likelihood.uniform - likelihood.max,
      },
    aer: spreadOf(runs.map(({ aer }) => aer)),
    hmmAer: spreadOf(runs.map(({ hmmAer }) => hmmAer)),
  };
}

/** Every pair of tables is compared, so all of them stay in memory. */
function refuseTooMany(trials: number, entries: number, memoryBytes: number): void {
  const fitting = Math.floor(memoryBytes / (Float32Array.BYTES_PER_ELEMENT * entries));
  if (trials <= fitting) return;
  throw new LexalignError(
    `the tables of ${plural(trials, 'trial')} do not fit in memory, which has room for ${fitting}; ` +
      'lower --trials, or raise --memory',
  );
}

/** The first value is the uniform start's. */
function spreadOf(values: (number | undefined)[]): Spread | undefined {
  if (!values.every((value) => value !== undefined)) return undefined;
  const [uniform, ...sample] = values;
  const mean = sum(sample) / sample.length;
  const squares = sum(sample.map((value) => (value - mean) * (value - mean)));
  const stdev = Math.sqrt(squares / (sample.length - 1));
  return { min: Math.min(...sample), mean, max: Math.max(...sample), stdev, uniform };
}

function sum(values: readonly number[]): number {
  return values.reduce((total, value) => total + value, 0);
}
