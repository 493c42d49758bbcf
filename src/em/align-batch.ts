// Aligns new text with a trained model. Each batch of lines is a small corpus of its own, with the
// model projected onto it, so memory does not grow with the text.
import { readBlock } from '../arrays/block.js';
import type { Corpus, Sentences } from '../corpus/corpus.js';
import { Context, missingTable } from './context.js';
import type { IndexedCorpus } from './indexed-corpus.js';
import type { Decoding, LinkScores } from './stage.js';
import type { Links } from '../links/links.js';
import { arraysOf, type TableArrays } from './model.js';
import { modelNamed } from '../models/registry.js';
import { viewName } from '../table/view.js';
import { projectModel } from '../table/project.js';
import type { TrainedModel } from './trained-model.js';

/** What decoding needs of a model. */
export type Decodable = Pick<TrainedModel, 'options' | 'parameters' | 'tables'> & {
  /** Replaces the model's own values for what it never saw. */
  readonly arrays?: TableArrays;
};

/** Consecutive lines, and their links. */
export interface AlignedLines {
  readonly corpus: Pick<Corpus, 'source' | 'target'>;
  readonly sentences: Sentences;
  readonly links: Links;
  readonly scores?: LinkScores;
}

export interface BatchSettings {
  scores?: boolean;
  /** By default the last stage decodes (−1), in the direction of the model's options. */
  stageFromEnd?: number;
  decoding?: Decoding;
}

export async function alignBatch(
  model: Decodable,
  indexed: IndexedCorpus,
  { scores: withScores, stageFromEnd = -1, decoding = model.options.direction }: BatchSettings,
): Promise<AlignedLines[]> {
  const { corpus } = indexed;
  const definition = modelNamed(model.options.model);
  const context = new Context(indexed);
  const [stage] = (await definition.stages(model.options, context)).slice(stageFromEnd);
  const layouts = await context.layouts();
  for (const { view } of layouts) {
    if (!(viewName(view) in model.tables)) throw missingTable(viewName(view));
  }
  const parameters = await projectModel(
    context,
    model,
    model.arrays ?? arraysOf(definition),
    layouts,
  );
  await stage.guessUnseen?.(parameters);
  const aligned: AlignedLines[] = [];
  for (const [k, partition] of corpus.partitions.entries()) {
    const links = await stage.decode(parameters, k, decoding);
    const scores = withScores ? await stage.score(parameters, k, links) : undefined;
    aligned.push({ corpus, sentences: readBlock(partition.sentences), links, scores });
  }
  return aligned;
}
