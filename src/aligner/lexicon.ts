// A trained table as a dictionary of whole words.
import { NULL_WORD } from '../text/corpus/vocabulary.js';
import { formCounts, formIds, tableCounts } from '../training/table-counts.js';
import type { TrainedModel } from '../training/trained-model.js';
import { LexalignError, mention, UsageError } from '../errors.js';
import { modelNamed } from '../models/registry.js';
import {
  between,
  choiceOption,
  numberOption,
  parseOptions,
  wholeNumbers,
  withoutDefault,
} from '../runtime/options/option.js';
import type { Direction } from '../table/index-partition.js';
import { vocabularyOf, type TrainedTable } from '../table/layout.js';
import { sideIn, type Role } from '../table/view.js';
import { countOf } from './link-counts.js';

export interface LexiconOptions {
  /** `forward` gives p(target | source), and `reverse` p(source | target). The default is the first that was trained. */
  direction?: Direction;
  /** Keeps so many translations of each word. */
  top?: number;
  /** Drops translations below this, though never a word's best. */
  minProbability?: number;
  /** Drops translations that were linked less often, a word's best too. */
  minCount?: number;
}

export interface LexiconEntry {
  word: string;
  /** The most probable first. */
  translations: {
    word: string;
    probability: number;
    /** How often the two were linked in the training text. A model of release 0.5 or earlier does not know. */
    count?: number;
  }[];
}

export const LEXICON_OPTIONS = {
  direction: withoutDefault(
    choiceOption('reverse translates the target words', ['forward', 'reverse'], 'forward'),
  ),
  top: numberOption('keep so many translations of each word', wholeNumbers(1, 1e9), undefined),
  minProbability: numberOption(
    "drop translations below this, though never a word's best",
    between(0, 1),
    0.001,
  ),
  minCount: numberOption(
    'drop translations that were linked less often',
    wholeNumbers(0, 1e9),
    undefined,
  ),
};

/** Wrong options throw at once. The entries are worked out anew each time they are iterated. */
export function lexiconOf(model: TrainedModel, given: LexiconOptions = {}): Iterable<LexiconEntry> {
  const options = parseOptions(LEXICON_OPTIONS, { ...given });
  const reading = readingFor(model, options.direction);
  if (options.minCount) requireCounts(model, mention('minCount'));
  return {
    *[Symbol.iterator]() {
      for (const entry of entriesOf(model, reading, options))
        if (entry.translations.length > 0) yield entry;
    },
  };
}

export function requireCounts({ linkCounts }: TrainedModel, flag: string): void {
  if (linkCounts) return;
  throw new LexalignError(
    `${flag} needs counts of links, which a model of release 0.5 or earlier lacks, as does one that went on from it; train it again`,
  );
}

/** Which table to read, and from which of its roles to which. */
export type Reading = { name: string; from: Role; to: Role };

interface Listing {
  top?: number;
  minProbability: number;
  minCount?: number;
  /** Leaves a table of t as it is, though a word's probabilities may sum to less than 1. */
  asTrained?: boolean;
}

/** Every word. Those that a table takes for the same, such as "The" and "the", share its row by frequency. */
export function* entriesOf(
  model: TrainedModel,
  { name, from, to }: Reading,
  { top = Infinity, minProbability, minCount = 0, asTrained }: Listing,
): Generator<LexiconEntry, void> {
  const table = model.tables[name];
  const { format } = modelNamed(model.options.model);
  const rows = rowsBy(from, table, tableCounts(format, model, name));
  const words = vocabularyOf(model.words[sideIn(table.view, from)]);
  const spellings = spellingsOf(model, table, to);
  const formOf = formIds(model, table, from);
  const { linkCounts } = model;
  const isForward = sideIn(table.view, from) === 'source';
  const linked = (word: number, other: number): number | undefined =>
    linkCounts && (isForward ? countOf(linkCounts, word, other) : countOf(linkCounts, other, word));
  const tokens = asTrained && !format.holdsRatios && formCounts(model, table, from);

  for (let word = 1; word < words.size; word++) {
    const [start, end] = [rows.starts[formOf[word]], rows.starts[formOf[word] + 1]];
    const counts = rows.counts.subarray(start, end);
    const total = tokens ? tokens[formOf[word]] : counts.reduce((sum, count) => sum + count, 0);
    const candidates: LexiconEntry['translations'] = [];
    let best = 0;
    counts.forEach((count, k) => {
      if (total === 0) return;
      for (const [spelling, share, other] of spellings[rows.others[start + k]]) {
        const probability = (count / total) * share;
        if (probability <= best && (probability < minProbability || probability === 0)) continue;
        const links = linked(word, other);
        if ((links ?? 0) < minCount) continue;
        candidates.push({ word: spelling, probability, ...(linkCounts && { count: links }) });
        best = Math.max(best, probability);
      }
    });
    const translations = candidates
      .sort((a, b) => b.probability - a.probability)
      .filter(
        ({ probability }, rank) => rank === 0 || (rank < top && probability >= minProbability),
      );
    yield { word: words.word(word), translations };
  }
}

/** A model whose directions share their counts can be read either way. */
export function readingFor(model: TrainedModel, wanted?: Direction): Reading {
  const whole = Object.entries(model.tables).filter(([, { view }]) => !view.stem);
  const direction = wanted ?? whole[0][1].view.direction;
  const own = whole.find(([, { view }]) => view.direction === direction);
  if (own) return { name: own[0], from: 'given', to: 'generated' };
  if (modelNamed(model.options.model).format.holdsRatios)
    return { name: whole[0][0], from: 'generated', to: 'given' };
  throw new UsageError(`the model was not trained with ${mention('direction', direction)}`);
}

/** The table's entries, grouped by the word in `role`, and without NULL. */
function rowsBy(
  role: Role,
  table: TrainedTable,
  values: Float32Array,
): { starts: Uint32Array; others: Uint32Array; counts: Float32Array } {
  const { rowStarts, columns } = table;
  const visit = (use: (word: number, other: number, entry: number) => void): void => {
    for (let f = 1; f + 1 < rowStarts.length; f++) {
      for (let entry = rowStarts[f]; entry < rowStarts[f + 1]; entry++) {
        if (columns[entry] === NULL_WORD) continue;
        if (role === 'given') use(columns[entry], f, entry);
        else use(f, columns[entry], entry);
      }
    }
  };
  const starts = new Uint32Array(table[role].starts.length);
  visit((word) => starts[word + 1]++);
  for (let word = 1; word < starts.length; word++) starts[word] += starts[word - 1];
  const next = starts.slice();
  const [others, counts] = [new Uint32Array(columns.length), new Float32Array(columns.length)];
  visit((word, other, entry) => {
    others[next[word]] = other;
    counts[next[word]++] = values[entry];
  });
  return { starts, others, counts };
}

/** For each of the table's words: how it was written, what share of the time, and the id of that spelling. */
export function spellingsOf(
  model: TrainedModel,
  table: TrainedTable,
  role: Role,
): [string, number, number][][] {
  const written = model.words[sideIn(table.view, role)];
  const words = vocabularyOf(written);
  const totals = formCounts(model, table, role);
  const spellings = Array.from(totals, (): [string, number, number][] => []);
  formIds(model, table, role).forEach((form, word) => {
    if (written.counts[word] > 0)
      spellings[form].push([words.word(word), written.counts[word] / totals[form], word]);
  });
  return spellings;
}
