// The public library. docs/library.md describes it.
export { Aligner, type AlignOptions } from './library/aligner.js';
export type { Pair, TokenPair } from './corpus/corpus-text.js';
export type { Learned } from './em/stage.js';
export { LexalignError, UsageError } from './errors.js';
export type { Link } from './links/links.js';
export { evaluate, type GoldAlignment, type PlacedAlignment } from './links/lists.js';
export type { Scores } from './links/score.js';
export type { Heuristic } from './links/symmetrize.js';
export type { ParallelText } from './library/parallel-text.js';
export { symmetrize } from './library/symmetrize.js';
export { train, type TrainOptions } from './library/train.js';
export type { Alignment } from './trained/alignments.js';
export type { DictionaryEntry } from './table/dictionary.js';
export type { LexiconEntry, LexiconOptions } from './trained/lexicon.js';
export type { ProjectOptions } from './tools/project/sentence.js';
export { project, type Annotation, type Projection, type Span } from './tools/project/spans.js';
export type { TaggedText } from './tools/project/tags.js';
