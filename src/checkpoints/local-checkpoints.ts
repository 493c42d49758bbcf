import type { Corpus } from '../corpus/corpus.js';
import type { TrainingSpec } from '../em/training.js';
import { Checkpoints, type CheckpointSettings } from './checkpoints.js';
import { digestOf, encodeCorpus } from './corpus-bytes.js';
import { makeFolder, removeDrafts } from './folder.js';
import { encodeRecord } from './record.js';

export interface LocalCheckpointSettings extends Omit<
  CheckpointSettings,
  'identity' | 'earlier' | 'options' | 'fence'
> {
  /** For one run at a time, and for nothing else. */
  folder: string;
  /** What the corpus was read with. */
  partitionCells?: number;
}

/** The checkpoints of the run that trains on `corpus`. */
export async function localCheckpoints(
  corpus: Corpus,
  { options, golds, measureLast, base, dictionary }: TrainingSpec,
  { folder, partitionCells, ...settings }: LocalCheckpointSettings,
): Promise<Checkpoints> {
  await makeFolder(folder);
  await removeDrafts(folder);
  // No options go into the hash, not even the base model's: a later release may add some.
  const known = [base?.parameters, base?.tables, base?.words, dictionary];
  const identityOf = (text: Corpus): string =>
    digestOf(encodeRecord([digestOf(encodeCorpus(text)).hash, golds, measureLast, known])).hash;
  const earlier = { identityOf, partitionCells };
  return new Checkpoints(folder, { ...settings, identity: identityOf(corpus), earlier, options });
}
