// The findings in words and tables, for the terminal and the report alike.
import { plural } from '../../../errors.js';
import type { Settings } from '../settings.js';
import { fixed, type TextTable } from '../text-table.js';
import { UNIQUE_COSINE, type Findings } from './findings.js';
import { departureFromModel1, OPTIMA_DEFAULTS } from './plan.js';

const FORMAT = 1;

export function findingsAsJson(findings: Findings): string {
  return `${JSON.stringify({ format: FORMAT, ...findings })}\n`;
}

export function describeSearch({ method, options, tables, pairs, words }: Findings): string {
  const source = method === 'lp' ? 'optima from EM and the linear program' : 'random starts';
  const side = options.direction === 'forward' ? 'source' : 'target';
  const size = `${plural(pairs, 'pair')} with ${plural(words, `${side} word type`)}`;
  return `${String(options.model)} on ${size}: ${tables} ${source}`;
}

/** Tables that have converged to one optimum agree at least this well. */
const SAME_COSINE = 0.999;

/** Whether the model has one optimum, as far as the study can tell. */
export function describeOptima(findings: Findings): string {
  const { options, nonUnique, leastCosine, coupled, method, allowsLp } = findings;
  const agree = leastCosine >= SAME_COSINE;
  const cosine = `a least cosine of ${leastCosine.toFixed(3)}`;
  const reason = whyOneOptimum(options);
  if (reason) {
    const found = agree
      ? 'The starts all reached it'
      : `EM stopped early, so the tables still differ, with ${cosine}`;
    return `The model has one optimum, since ${reason}. ${found}.`;
  }
  if (agree) {
    if (coupled === 0 || method === 'lp')
      return 'The model shows only one optimum here: all the tables are the same.';
    return (
      'These starts came to the same table, but that does not show one optimum: coupled words can ' +
      `often trade translations. Try more --trials${allowsLp ? ', or --method lp' : ''}.`
    );
  }
  const doubt = otherCauseOfDifferences(findings);
  if (doubt)
    return `The tables differ, with ${cosine}, but that says nothing of the optima: ${doubt}.`;
  const words =
    nonUnique > 0
      ? `${nonUnique.toFixed(1)}% of the words are non-unique`
      : `no word falls under ${UNIQUE_COSINE}`;
  return `The model has more than one optimum here: the tables differ, with ${cosine}, and ${words}.`;
}

function whyOneOptimum({ model, beta, smoothing }: Settings): string | undefined {
  if (model === 'convex' && beta !== 1) return 'it is strictly convex';
  // Smoothing adds n × Σ log t to the objective.
  return smoothing ? '--smoothing makes it strictly convex' : undefined;
}

/** What, other than several optima, could have left the tables apart. */
function otherCauseOfDifferences({
  options,
  unconverged,
  nonUniqueCoupled,
}: Findings): string | undefined {
  const { tolerance, iterations } = OPTIMA_DEFAULTS;
  if (Number(options.tolerance) > tolerance)
    return `EM stopped early; lower --tolerance to ${tolerance}`;
  if (options.prune) return 'pruning takes other word pairs from each start; give --prune 0';
  // On real text, rare words keep EM from converging. But the plain likelihood sees only the sum of
  // coupled words' probabilities, so a wide gap between them that outlasts a long run is there to stay.
  const isLongAndPlain = Number(options.iterations) >= iterations && !departureFromModel1(options);
  if (unconverged === 0 || (isLongAndPlain && nonUniqueCoupled)) return undefined;
  return 'EM stopped early; raise --iterations';
}

export function convergenceWarning({
  unconverged,
  runs,
  iterations,
}: Findings): string | undefined {
  if (unconverged === 0) return undefined;
  return (
    `${unconverged} of ${plural(runs, 'run')} did not converge in ${plural(iterations, 'iteration')}` +
    ', so some differences may not last; raise --iterations'
  );
}

export function sharesOf(findings: Findings): [name: string, figure: string][] {
  const percent = (share: number | null): string => (share === null ? '–' : `${share.toFixed(1)}%`);
  return [
    ['coupled', percent(findings.coupled)],
    ['non-unique', percent(findings.nonUnique)],
    ['non-unique among coupled', percent(findings.nonUniqueCoupled)],
    ['non-unique among others', percent(findings.nonUniqueOthers)],
    ['least cosine', findings.leastCosine.toFixed(3)],
  ];
}

/** It has no rows for the linear program. */
export function spreadTable({ objective, heldOut, aer, hmmAer }: Findings): TextTable {
  const columns = ['min', 'mean', 'max', 'stdev', 'uniform'] as const;
  const spreads = [
    ['objective', objective, 4],
    ['held-out log-likelihood', heldOut, 1],
    ['AER', aer, 2],
    ['AER after the HMM', hmmAer, 2],
  ] as const;
  return {
    headers: ['over the starts', ...columns],
    rows: spreads.flatMap(([name, spread, digits]) =>
      spread ? [[name, ...columns.map((column) => fixed(spread[column], digits))]] : [],
    ),
  };
}

export function describeLead({ heldOut }: Findings): string | undefined {
  if (!heldOut) return undefined;
  const { uniformLead: lead, floor } = heldOut;
  return (
    `On held-out text the uniform start ${lead < 0 ? 'trails' : 'leads'} the best random one by ` +
    `${Math.abs(lead).toFixed(1)} nats, with a floor of ${floor} for unseen and unlikely pairs.`
  );
}
