// Measures how far apart a model's optimal tables lie (Toutanova and Galley 2011).
import { settingsOf } from '../settings.js';
import type { Study } from '../study.js';
import { Cosines } from './cosines.js';
import type { Findings } from './findings.js';
import { linearProgram, lineOverLimit, refuseLargeCorpus } from './linear-program.js';
import { departureFromModel1, directionOf, type OptimaPlan } from './plan.js';
import { randomStarts } from './random-starts.js';
import { wordFindings } from './word-findings.js';

export const OPTIMA: Study<OptimaPlan, Findings> = {
  name: 'optima',
  async conduct(context, plan) {
    const { method, options } = plan;
    const trainedOn = (await context.indexed.within(options.maxLength)).short;
    const { corpus } = trainedOn;
    if (method === 'lp') refuseLargeCorpus(corpus);
    const cosines = new Cosines(
      (await trainedOn.layout({ direction: directionOf(options) })).shape,
      context.signal,
    );
    const search = method === 'lp' ? linearProgram : randomStarts;
    const { runs, ...spreads } = await search(context, plan, cosines);
    const { cumulative, ambiguous, ...shares } = await wordFindings(corpus, options, cosines);
    const result = {
      method,
      options: settingsOf({ ...options, init: method === 'lp' ? 'uniform' : 'random' }),
      runs: runs.length,
      unconverged: runs.filter(({ converged }) => !converged).length,
      iterations: Math.max(...runs.map(({ iterations }) => iterations)),
      allowsLp: !departureFromModel1(options) && lineOverLimit(corpus) === undefined,
      ...shares,
      ...spreads,
      ambiguous,
      cumulative,
    };
    return { result };
  },
};
