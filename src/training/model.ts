import type { GivenLinks } from './engine/engine.js';
import type { Decoded } from '../text/links/decoded.js';
import type { Option, OptionTable, ValuesOf } from '../runtime/options/option.js';
import type { TableFormat } from '../table/format.js';
import type { PartitionIndex } from '../table/index-partition.js';
import type { View } from '../table/view.js';
import type { CommonOptions } from './common-options.js';
import type { Context } from './context.js';
import type { Covering, Taught } from './covering-sample.js';
import type { Fallback } from './fallback.js';
import type { IndexedCorpus } from './indexed-corpus.js';
import type { Parameters, RunFacts, Stage, StagePlan } from './stage.js';

export type { ModelOptions } from './common-options.js';

export type Options = OptionTable & { [Name in keyof CommonOptions]: Option<CommonOptions[Name]> };

/** What a decoder is asked for, beside the options. */
export interface DecodeRequest {
  /** The name of the stage whose equations hold. */
  readonly stage: string;
  /** The parameters that belong to no table. */
  readonly parameters: Parameters;
  readonly withScores: boolean;
  /** An encoder's, for each line of the slices. See encoder/compare.ts. */
  readonly cosines?: readonly Float32Array[];
}

export interface Model<Table extends Options = Options, Name extends string = string> {
  readonly name: Name;
  readonly summary: string;
  readonly options: Table;
  readonly format: TableFormat;
  /** Whether it heeds `--known-links`, `--learn-from` and `--encoder`. */
  readonly takesLinks: boolean;
  /** It has one table for each view. */
  views(options: ValuesOf<Table>): View[];
  /** The stages of a run. The last one decodes, so it is there even if it makes no update. */
  schedule(options: ValuesOf<Table>, facts: RunFacts): StagePlan[];
  /** The equations of one stage, on the context's tables. */
  stage(plan: StagePlan, options: ValuesOf<Table>, context: Context): Stage;
  /** The links of some lines. Each slice also has its table's arrays, and the first any known links. Those of new text name its `unseen` words. */
  decode(
    options: ValuesOf<Table>,
    request: DecodeRequest,
    slices: (PartitionIndex & GivenLinks)[],
  ): Decoded;
  /** Whether parameters from a file have all that `decode` reads, in the sizes that it expects. */
  fits(options: ValuesOf<Table>, parameters: Parameters): boolean;

  /** Why these settings cannot go together, if they cannot. */
  conflict?(options: ValuesOf<Table>): string | undefined;
  /** Its own options that cannot change the result under these settings. */
  idleOptions?(options: ValuesOf<Table>): string[];
  /** How to draw the lines that it learns from, if those are not all of a corpus of this many pairs. */
  covering?(options: ValuesOf<Table>, pairs: number, taught: Taught): Covering | undefined;
  /** Values for the options whose defaults depend on the corpus. Checkpoints and models keep them. */
  settle?(options: ValuesOf<Table>, indexed: IndexedCorpus): Promise<Partial<ValuesOf<Table>>>;
  /** For a model that leaves long pairs to a simpler one. */
  fallback?(options: ValuesOf<Table>): Fallback;
}
