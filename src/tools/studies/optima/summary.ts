// The findings in words and tables, for the terminal and the report alike.
import { plural } from '../../../errors.js';
import { fixed, type TextTable } from '../text-table.js';
import { UNIQUE_COSINE, type Findings } from './findings.js';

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
  const { options, nonUnique, leastCosine, coupled, unconverged, method } = findings;
  const cosine = `a least cosine of ${leastCosine.toFixed(3)}`;
  if (options.model === 'convex' && options.beta !== 1) {
    const found =
      leastCosine < SAME_COSINE ? `have not all reached it yet, with ${cosine}` : 'all reached it';
    return `The model has one optimum, since it is strictly convex. The starts ${found}.`;
  }
  if (leastCosine < SAME_COSINE) {
    const verdict = unconverged > 0 ? 'seems to have' : 'has';
    const words =
      nonUnique > 0
        ? `${nonUnique.toFixed(1)}% of the words are non-unique`
        : `no word falls under ${UNIQUE_COSINE}`;
    return `The model ${verdict} more than one optimum here: the tables differ, with ${cosine}, and ${words}.`;
  }
  return coupled > 0 && method === 'random'
    ? 'These starts came to the same table, but that does not show one optimum: coupled words can often trade translations. Try more --trials, or --method lp.'
    : 'The model shows only one optimum here: all the tables are the same.';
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
