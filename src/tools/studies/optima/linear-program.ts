// EM-LP (§4): walks from one optimum to the optimum that is least like it, again and again.
import type { Corpus } from '../../../text/corpus/corpus.js';
import { LexalignError, plural } from '../../../errors.js';
import { builtFile } from '../../../runtime/files/built-file.js';
import { threadOptions } from '../../../runtime/threads/address-space.js';
import type { StudyContext } from '../study.js';
import { sentencePairs } from '../../../text/corpus/sentences.js';
import type { Cosines } from './cosines.js';
import { optimalSet } from './optimal-set.js';
import type { OptimaPlan } from './plan.js';
import type { Search } from './random-starts.js';
import type { Problem } from './solver-thread.js';
import { runTrial } from './trial.js';

/** A cell is at most one term of the program. */
const MAX_CELLS = 200_000;
const MAX_PROGRAMS = 10;
const LEAST_GAIN = 1e-6;

export async function linearProgram(
  context: StudyContext,
  plan: OptimaPlan,
  cosines: Cosines,
): Promise<Search> {
  const { options } = plan;
  const onUpdates = (updates: number): void =>
    context.listener.advance(updates, options.iterations);
  const trial = await runTrial(context, plan, options, cosines.shape, onUpdates);
  const { corpus } = (await context.indexed.within(options.maxLength)).short;
  const set = optimalSet(corpus, options, cosines.shape, trial.table);
  const found = [set.known];
  const filename = builtFile('src/tools/studies/optima/solver-thread.js');
  const { Piscina } = await import('piscina');
  const solver = new Piscina<Problem, Float64Array>({
    filename,
    minThreads: 1,
    ...threadOptions(1),
    execArgv: [],
  });
  try {
    for (let least = 1; found.length <= MAX_PROGRAMS;) {
      context.listener.note(`solving linear program ${found.length}`);
      const costs = found[found.length - 1];
      const next = await solver.run({ ...set, costs }, { signal: context.signal });
      const cosine = Math.min(...found.map((earlier) => cosineOf(next, earlier)));
      found.push(next);
      if (cosine > least - LEAST_GAIN) break;
      least = cosine;
    }
  } finally {
    // Piscina reports the late answer of a task that it has just dropped as an error of the pool.
    await solver.on('error', () => undefined).destroy();
  }
  for (const table of found) await cosines.add(table);
  return { runs: [trial] };
}

/** The line, from 1, at which the corpus becomes too large for the solver. */
export function lineOverLimit(corpus: Corpus): number | undefined {
  let cells = 0;
  for (const { source, target, line } of sentencePairs(corpus)) {
    cells += source.length * target.length;
    if (cells > MAX_CELLS) return line + 1;
  }
  return undefined;
}

export function refuseLargeCorpus(corpus: Corpus): void {
  const line = lineOverLimit(corpus);
  if (line === undefined) return;
  throw new LexalignError(
    `the corpus is too large for --method lp: it passes the limit of ${plural(MAX_CELLS, 'cell')} ` +
      `(source × target tokens) at line ${line}\nUse --method random, or fewer lines.`,
  );
}

function cosineOf(a: Float64Array, b: Float64Array): number {
  return dot(a, b) / Math.sqrt(dot(a, a) * dot(b, b));
}

function dot(a: Float64Array, b: Float64Array): number {
  return a.reduce((sum, value, k) => sum + value * b[k], 0);
}
