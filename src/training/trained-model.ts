import type { Side } from '../text/corpus/corpus.js';
import { tokenizingOf, type Tokenizing } from '../text/corpus/tokenize.js';
import type { VocabularyArrays } from '../text/corpus/vocabulary.js';
import { UsageError } from '../errors.js';
import type { TrainedTable } from '../table/layout.js';
import type { TableShape } from '../table/shape.js';
import { viewName, type View } from '../table/view.js';
import type { ModelOptions } from './common-options.js';
import type { Parameters } from './stage.js';

/** The version of the Unicode library that splits raw text here. A browser does not tell its own. */
export const ICU = (globalThis as { process?: NodeJS.Process }).process?.versions.icu;

/** How a model's training text was split. */
export interface Splitting extends Readonly<Tokenizing> {
  /** Only for raw text: the ICU of the process that read it. */
  readonly icu?: string;
}

/** Raw text was split by this process, unless `icu` is given. */
export function splittingOf(given: Splitting): Splitting {
  const tokenizing = tokenizingOf(given);
  return tokenizing.tokenize ? { ...tokenizing, icu: given.icu ?? ICU } : tokenizing;
}

/** Call it before `model` gets text that was split as `text` says. */
export function warnOfOtherIcu(
  model: Splitting,
  text: Splitting,
  onWarning?: (message: string) => void,
): void {
  const { icu = ICU } = text;
  if (!text.tokenize || !icu || !model.icu || model.icu === icu) return;
  onWarning?.(
    `the model's text was split by ICU ${model.icu}, and this text is split by ICU ${icu}, ` +
      'so some words may end elsewhere; use the Node that trained the model, or train it again',
  );
}

/** All that a run has learned, and what a model file holds. It is JSON and flat arrays, and never changes. */
export interface TrainedModel extends Splitting {
  readonly options: ModelOptions;
  readonly parameters: Parameters;
  /** For each part of the parameters that has a table: which words and pairs its arrays are for. */
  readonly tables: Readonly<Record<string, TrainedTable>>;
  /** The words as they were written, and how often. NULL counts once per sentence. */
  readonly words: Readonly<Record<Side, CountedWords>>;
  /** A model of an earlier release has none. */
  readonly linkCounts?: LinkCounts;
}

/** How often two of the `words` were linked in the training text. The source words are the given ones. */
export type LinkCounts = TableShape & { readonly counts: Uint32Array };

export type CountedWords = VocabularyArrays & { counts: Float64Array };

export function checkTables(
  { tables }: Pick<TrainedModel, 'tables'>,
  views: readonly View[],
): void {
  const missing = views.map(viewName).find((name) => !(name in tables));
  if (missing === undefined) return;
  throw new UsageError(
    `the saved model has no table "${missing}"; keep the direction, case, stems and script rules it was trained with`,
  );
}
