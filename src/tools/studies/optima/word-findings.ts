// Turns each word's least cosine into the figures of the paper's Table 1 and Figure 1.
import type { Corpus } from '../../../text/corpus/corpus.js';
import type { ModelOptions } from '../../../training/model.js';
import { withPauses, ROWS_PER_PAUSE } from '../../../runtime/arrays/with-pauses.js';
import type { Cosines } from './cosines.js';
import { wordFacts } from './coupled.js';
import { UNIQUE_COSINE, type Findings } from './findings.js';
import { sidesOf } from './plan.js';

const THRESHOLDS = 100;
const WORDS_LISTED = 30;
const TRANSLATIONS_LISTED = 3;
const LEAST_PROBABILITY_LISTED = 0.005;
/** Finer differences are rounding: a solver's 0 may be 10⁻¹². */
const COSINE_DECIMALS = 6;

type OfRuns = 'method' | 'options' | 'runs' | 'unconverged' | 'iterations' | 'allowsLp';

export async function wordFindings(
  corpus: Corpus,
  options: ModelOptions,
  cosines: Cosines,
): Promise<Omit<Findings, OfRuns>> {
  const { given, generated } = sidesOf(options);
  const { counts, coupled } = await wordFacts(corpus, given);
  const least = cosines.least.map((cosine) => Number(cosine.toFixed(COSINE_DECIMALS)));
  const all = [...counts.keys()].filter((e) => counts[e] > 0);
  const [paired, others] = [1, 0].map((state) => all.filter((e) => coupled[e] === state));
  const isNonUnique = (e: number): boolean => least[e] < UNIQUE_COSINE;

  const listed = all
    .filter(isNonUnique)
    .sort((a, b) => least[a] - least[b] || counts[b] - counts[a])
    .slice(0, WORDS_LISTED);
  const entries = await entriesOf(listed, cosines);
  const ambiguous = listed.map((e, k) => ({
    word: corpus[given].word(e),
    count: counts[e],
    coupled: coupled[e] === 1,
    cosine: least[e],
    translations: cosines.tablesThatDifferOn(e).map((t) =>
      entries[k]
        .toSorted((a, b) => t[b.entry] - t[a.entry])
        .slice(0, TRANSLATIONS_LISTED)
        .filter(({ entry }, place) => place === 0 || t[entry] >= LEAST_PROBABILITY_LISTED)
        .map(({ f, entry }) => ({ word: corpus[generated].word(f), probability: t[entry] })),
    ),
  }));

  const cumulative = Array.from({ length: THRESHOLDS + 1 }, (_, k) => {
    const cosine = k / THRESHOLDS;
    const within = (e: number): boolean => least[e] <= cosine;
    const shares = { coupled: share(paired, within), others: share(others, within) };
    return { cosine, all: share(all, within) ?? 0, ...shares };
  });

  return {
    pairs: corpus.pairs,
    words: all.length,
    tables: cosines.tables.length,
    coupled: (100 * paired.length) / all.length,
    nonUnique: share(all, isNonUnique) ?? 0,
    nonUniqueCoupled: share(paired, isNonUnique),
    nonUniqueOthers: share(others, isNonUnique),
    leastCosine: all.reduce((min, e) => Math.min(min, least[e]), 1),
    cumulative,
    ambiguous,
  };
}

function share(words: readonly number[], holds: (e: number) => boolean): number | null {
  if (words.length === 0) return null;
  return (100 * words.reduce((count, e) => count + Number(holds(e)), 0)) / words.length;
}

/** Where each of `words` has its probabilities, in a table that is stored by generated word. */
async function entriesOf(
  words: readonly number[],
  { shape: { rowStarts, columns, givenCount } }: Cosines,
): Promise<{ f: number; entry: number }[][]> {
  const places = new Int32Array(givenCount).fill(-1);
  for (const [k, e] of words.entries()) places[e] = k;
  const found = words.map((): { f: number; entry: number }[] => []);
  await withPauses(rowStarts.length - 1, ROWS_PER_PAUSE, (from, to) => {
    for (let f = from; f < to; f++) {
      for (let entry = rowStarts[f]; entry < rowStarts[f + 1]; entry++) {
        if (places[columns[entry]] >= 0) found[places[columns[entry]]].push({ f, entry });
      }
    }
  });
  return found;
}
