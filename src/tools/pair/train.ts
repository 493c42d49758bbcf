// All that pairing asks of the word aligner.
import type { TokenPair } from '../../text/corpus/corpus-text.js';
import type { TrainedModel } from '../../training/trained-model.js';
import { optionsFor } from '../../models/registry.js';
import { lexiconOf } from '../../aligner/lexicon.js';
import { localTrainer } from '../../aligner/local-trainer.js';
import { trainOn } from '../../aligner/train-on.js';
import type { Side } from '../../text/corpus/corpus.js';

export interface Running {
  threads?: number;
  signal?: AbortSignal;
}

/** `joint` and `hmm` pair no better, and take longer. */
const OPTIONS = optionsFor({ model: 'ibm1' });

export async function trainModel(
  pairs: Iterable<TokenPair>,
  { threads, signal }: Running,
): Promise<TrainedModel> {
  const models: TrainedModel[] = [];
  const onModel = (model: TrainedModel): void => void models.push(model);
  await trainOn({
    text: { pairs },
    options: OPTIONS,
    trainer: localTrainer(threads),
    signal,
    onModel,
  });
  return models[0];
}

/** The likely translations of each word of one side. */
export function translationsOf(model: TrainedModel, side: Side): ReturnType<typeof lexiconOf> {
  const direction = side === 'source' ? 'forward' : 'reverse';
  return lexiconOf(model, { direction, top: 30, minProbability: 0.005 });
}
