// `lexalign/web`: the part of the library that needs nothing of Node. scripts/build-web.js bundles it.
export type { AlignOptions } from './library/base-aligner.js';
export type { Pair, TokenPair } from './text/corpus/corpus-text.js';
export type { Learned } from './training/stage.js';
export { LexalignError, UsageError } from './errors.js';
export type { Link } from './text/links/links.js';
export { evaluate, project, symmetrize, type GoldAlignment } from './library/link-lists.js';
export type { Scores } from './text/links/score.js';
export type { Heuristic } from './text/links/symmetrize.js';
export type { Alignment } from './aligner/alignments.js';
export type { LexiconEntry, LexiconOptions } from './aligner/lexicon.js';
export { Aligner } from './library/web-aligner.js';
export type { ProjectOptions } from './tools/project/sentence.js';
export type { Annotation, Projection, Span } from './tools/project/spans.js';
export type { TaggedText } from './tools/project/tags.js';
