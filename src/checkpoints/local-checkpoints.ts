import type { Corpus } from '../text/corpus/corpus.js';
import type { ShardedCorpus } from '../text/corpus/join-shards.js';
import { hasRareWords } from '../text/corpus/rare-words.js';
import type { TrainingSpec } from '../training/run.js';
import { Checkpoints, type CheckpointSettings } from './checkpoints.js';
import { digestOf, encodeCorpus } from './corpus-bytes.js';
import { makeFolder } from '../runtime/records/folder.js';
import { encodeRecord } from '../runtime/records/record.js';

export interface LocalCheckpointSettings extends Omit<
  CheckpointSettings,
  'identity' | 'earlier' | 'options' | 'golds' | 'hasRareWords' | 'fence'
> {
  /** For one run at a time, and for nothing else. */
  folder: string;
  /** What the corpus was read with. */
  partitionCells?: number;
}

/** The checkpoints of the run that trains on `corpus`. What it measures on the way does not name it. */
export async function localCheckpoints(
  corpus: Corpus & Pick<ShardedCorpus, 'byShard'>,
  { options, golds, base, dictionary, learnFrom, knownLinks, encoder }: TrainingSpec,
  { folder, partitionCells, ...settings }: LocalCheckpointSettings,
): Promise<Checkpoints> {
  await makeFolder(folder);
  // No options go into the hash, not even the base model's: a later release may add some.
  const links = (learnFrom ?? knownLinks) ? [learnFrom, knownLinks] : [];
  // An encoder changes only what is learned from gold, and the scores.
  const taught = learnFrom && encoder ? [encoder.digest] : [];
  const known = [base?.parameters, base?.tables, base?.words, dictionary, ...links, ...taught];
  const identitiesOf = (text: Corpus): string[] => {
    const { hash } = digestOf(encodeCorpus(text));
    // Up to 0.3.0, the gold and whether the last table was measured were a part of it.
    return [
      [[], false],
      [[], true],
      [golds, true],
      [golds, false],
    ].map((measures) => hashOf([hash, ...measures, known]));
  };
  const identities = identitiesOf(corpus.byShard ?? corpus);
  return new Checkpoints(folder, {
    ...settings,
    identity: identities[0],
    earlier: { identities, identitiesOf, partitionCells },
    options,
    hasRareWords: hasRareWords(corpus),
    golds: hashOf(encoder && golds.length > 0 ? [golds, encoder.digest] : golds),
  });
}

function hashOf(value: unknown): string {
  return digestOf(encodeRecord(value)).hash;
}
