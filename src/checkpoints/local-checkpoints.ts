import type { Corpus } from '../corpus/corpus.js';
import type { Job } from '../em/training.js';
import { Checkpoints, type CheckpointSettings } from './checkpoints.js';
import { digestOf, encodeCorpus } from './corpus-bytes.js';
import { makeFolder, removeDrafts } from './folder.js';
import { encodeRecord } from './record.js';

export interface LocalCheckpointSettings extends Omit<CheckpointSettings, 'identity' | 'fence'> {
  /** For one run at a time, and for nothing else. */
  folder: string;
}

/** The checkpoints of the run that trains `job` on `corpus`. */
export async function localCheckpoints(
  corpus: Corpus,
  job: Job,
  { folder, ...settings }: LocalCheckpointSettings,
): Promise<Checkpoints> {
  await makeFolder(folder);
  await removeDrafts(folder);
  const identity = digestOf(encodeCorpus(corpus)).hash + digestOf(encodeRecord(job)).hash;
  return new Checkpoints(folder, { ...settings, identity });
}
