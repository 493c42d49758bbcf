import { dirname, isAbsolute, join } from 'node:path';
import { z } from 'zod';
import type { CorpusFiles } from '../../../text/corpus/corpus-text.js';
import { expandShards } from '../../../text/corpus/shard-names.js';
import { UsageError } from '../../../errors.js';
import { readObjects } from './runs-file.js';

export interface SweptCorpus {
  /** Also the name of its folder. */
  name: string;
  files: CorpusFiles;
  gold: string;
  testGold?: string;
  dictionary?: string;
  learnFrom?: string;
}

const EXAMPLE = '[{"name": "en-fr", "input": "en-fr.txt", "gold": "en-fr.gold"}]';

/** Reads a JSON array with an object for each corpus. Its paths start from the file's own folder. */
export async function readCorporaFile(file: string): Promise<SweptCorpus[]> {
  const path = z
    .string()
    .min(1)
    .transform((own) => (isAbsolute(own) ? own : join(dirname(file), own)));
  const paths = z.union([path, z.array(path).min(1)]).optional();
  const entry = z.strictObject({
    name: z
      .string()
      .regex(/^[\p{L}\p{N}][\p{L}\p{M}\p{N}_.+-]{0,59}$/u, 'it must be fit to name a folder'),
    ...{ input: paths, source: paths, target: paths, gold: path },
    ...{ testGold: path.optional(), dictionary: path.optional(), learnFrom: path.optional() },
  });
  const taken = new Set(['report.html', 'state']);
  return (await readObjects(file, `corpora, as in ${EXAMPLE}`)).map((given, k) => {
    const refusal = (cause: string): UsageError =>
      new UsageError(`${file}, corpus ${k + 1}: ${cause}`);
    const { data, error } = entry.safeParse(given);
    if (error) throw refusal([...error.issues[0].path, error.issues[0].message].join(': '));
    const { input, source, target, ...corpus } = data;
    if (taken.has(corpus.name.toLowerCase())) throw refusal(`the name ${corpus.name} is taken`);
    taken.add(corpus.name.toLowerCase());
    if (input && !source && !target) return { ...corpus, files: expandShards({ input }) };
    if (!input && source && target) return { ...corpus, files: expandShards({ source, target }) };
    throw refusal('it needs either "input", or "source" and "target"');
  });
}
