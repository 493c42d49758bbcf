// The public library. docs/library.md describes it.
export { Aligner, type AlignOptions } from './library/aligner.js';
export type { Pair, TokenPair } from './text/corpus/corpus-text.js';
export type { Learned } from './training/stage.js';
export { LexalignError, UsageError } from './errors.js';
export type { Link } from './text/links/links.js';
export {
  evaluate,
  project,
  symmetrize,
  type GoldAlignment,
  type PlacedAlignment,
} from './library/link-lists.js';
export type { Scores } from './text/links/score.js';
export type { Heuristic } from './text/links/symmetrize.js';
export { pair, type Documents, type PairOptions } from './library/pair.js';
export type { Place, SentencePair } from './tools/pair/pair.js';
export type { ParallelText } from './library/parallel-text.js';
export { train, type TrainOptions } from './library/train.js';
export type { Alignment } from './aligner/alignments.js';
export type { DictionaryEntry } from './table/dictionary.js';
export type { LexiconEntry, LexiconOptions } from './aligner/lexicon.js';
export type { ProjectOptions } from './tools/project/sentence.js';
export type { Annotation, Projection, Span } from './tools/project/spans.js';
export type { TaggedText } from './tools/project/tags.js';
