import type { Arrays } from '../arrays/arrays.js';
import type { Corpus } from '../corpus/corpus.js';
import type { Context } from './context.js';
import type { Fallback } from './fallback.js';
import type { IndexedCorpus } from './indexed-corpus.js';
import type { Stage } from './stage.js';
import { LEAST_PROBABILITY } from '../table/normalize.js';
import type { Probabilities } from '../table/prune.js';
import type { TableShape } from '../table/shape.js';
import type { TableArrays } from '../table/table-arrays.js';
import type { CommonOptions } from './common-options.js';
import type { Option, OptionTable, OptionValue, ValuesOf } from '../options/option.js';

/** A model's name and a checked value for each of its options. It is plain JSON. */
export type ModelOptions = CommonOptions & { readonly model: string } & Readonly<
    Record<string, OptionValue>
  >;

type Options = OptionTable & { [Name in keyof CommonOptions]: Option<CommonOptions[Name]> };

export const USUAL_ARRAYS: TableArrays = {
  t: { by: 'entry', unseenWord: 1e-9, unseenPair: LEAST_PROBABILITY },
  betas: { by: 'entry', unseenWord: 1 },
};

export function arraysOf(model: Model): TableArrays {
  return model.arrays ?? USUAL_ARRAYS;
}

export interface Model<Table extends Options = Options, Name extends string = string> {
  readonly name: Name;
  readonly summary: string;
  readonly options: Table;
  /** Whether it drops its dead pairs without `--prune`. The papers' models stay exact. */
  readonly dropsDeadPairs?: (corpus: Corpus) => boolean;
  /** Needed only by a model whose tables hold something other than `t`. */
  readonly arrays?: TableArrays;
  /** Likewise: what `--prune` compares. */
  readonly probabilities?: (arrays: Arrays) => Probabilities;
  /** Likewise: the counts behind a table, from its arrays and its given words' frequencies. */
  readonly fillCounts?: (
    counts: Float32Array,
    arrays: Arrays,
    shape: TableShape,
    tokens: Float64Array,
  ) => void;
  /** For a model whose passes suit tables that grow: the words' frequencies, which are 0 for unseen ones. */
  readonly frequencies?: (arrays: Arrays, role: 'given' | 'generated') => Float32Array;
  /** From 0 to 1: how often a word has links, against the average word. */
  readonly linkedShare?: (arrays: Arrays, role: 'given' | 'generated', word: number) => number;
  /** Whether a pair's scores are 0 where its sides are as likely unrelated as not. */
  readonly hasRelativeScores?: boolean;
  /** Whether its stages heed the context's `known` and `learnFrom`. */
  readonly takesLinks?: boolean;
  /** The stage whose updates `iterations` counts, if that has not the model's name. */
  readonly lastStage?: string;
  /** With several stages before its last: the options that give their lengths. */
  readonly earlyIterations?: readonly string[];
  /** For a model that leaves long pairs to a simpler one. */
  fallback?(options: ValuesOf<Table>): Fallback;
  /** Why these settings cannot go together, if they cannot. */
  conflict?(options: ValuesOf<Table>): string | undefined;
  /** Its own options that cannot change the result under these settings. */
  idleOptions?(options: ValuesOf<Table>): string[];
  /** Settles the defaults that depend on the corpus. A saved model keeps what this returns. */
  adapt?(options: ValuesOf<Table>, indexed: IndexedCorpus): Promise<ValuesOf<Table>>;
  /** How many pairs its first iterations see, if not all. Its passes must then suit tables that grow. */
  sampleSize?(options: ValuesOf<Table>, corpus: Corpus): number | undefined;
  stages(options: ValuesOf<Table>, context: Context): Promise<Stage[]>;
}

export function defineModel<Table extends Options, const Name extends string>(
  model: Model<Table, Name>,
): Model<Table, Name> {
  return model;
}
