// Reads the files of --corpora and --runs.
import { dirname, isAbsolute, join } from 'node:path';
import { text } from 'node:stream/consumers';
import { z } from 'zod';
import type { CorpusFiles } from '../../../text/corpus/corpus-text.js';
import { expandShards } from '../../../text/corpus/shard-names.js';
import { errorMessage, UsageError } from '../../../errors.js';
import { readText } from '../../../runtime/files/input.js';
import type { Grid } from './grid.js';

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

/** Reads a JSON array with an object of options for each run. */
export function readRunsFile(path: string): Promise<Grid[]> {
  return readObjects(path, 'runs, as in [{"model": "convex", "beta": 0.8}]');
}

/** Names are spelled as in flags, or in camel case. */
async function readObjects(path: string, expected: string): Promise<Grid[]> {
  const entries = parse(path, await text(readText(path)));
  if (!Array.isArray(entries) || entries.length === 0 || !entries.every(isObject)) {
    throw new UsageError(`${path} must list ${expected}`);
  }
  return entries.map((entry) =>
    Object.fromEntries(Object.entries(entry).map(([name, value]) => [camelCase(name), value])),
  );
}

function parse(path: string, json: string): unknown {
  try {
    return JSON.parse(json);
  } catch (error) {
    throw new UsageError(
      `${path} is not JSON: ${errorMessage(error).replace(/[\s\p{Cc}]+/gu, ' ')}`,
    );
  }
}

function isObject(value: unknown): value is Grid {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

function camelCase(name: string): string {
  return name.replace(/-([a-z])/g, (_, letter: string) => letter.toUpperCase());
}
