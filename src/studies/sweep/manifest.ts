// sweep.json says whose scores a folder holds. Every later release must come to the same hashes, so
// they cover what the files say, and not how lexalign lays that out.
import { createHash } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { sentencesOf } from '../../corpus/stored-lines.js';
import { writeWhole } from '../../checkpoints/record-file.js';
import { RELEASE } from '../../checkpoints/release.js';
import type { Corpus, Side } from '../../corpus/corpus.js';
import { errorCode, fileError, LexalignError } from '../../errors.js';
import { formatLinks } from '../../links/format.js';
import type { Gold } from '../../links/gold-lines.js';
import type { Storage } from '../study.js';
import type { SweepPlan } from './plan.js';

const FORMAT = 1;

interface Manifest {
  format: number;
  corpus: string;
  gold: string;
  /** These two can change a result's last bits. */
  release: string;
  partitions: string;
}

/**
 * Marks a folder as this sweep's, and refuses one whose scores mean something else. If only their
 * rounding may differ, `onChange` first hears why.
 */
export async function claimFolder(
  { folder, fence }: Storage,
  corpus: Corpus,
  { dev, test }: SweepPlan,
  onChange: (change: string) => Promise<void>,
): Promise<void> {
  const path = join(folder, 'sweep.json');
  const own: Manifest = {
    format: FORMAT,
    corpus: hashOf([...sideHashes(corpus, 'source'), ...sideHashes(corpus, 'target')]),
    gold: hashOf([dev, test].map((gold) => gold && goldText(gold))),
    release: RELEASE,
    partitions: hashOf(corpus.partitions.map(({ lines }) => lines)),
  };
  const text = await readFile(path, 'utf8').catch((error: unknown) => {
    if (errorCode(error) !== 'ENOENT') throw fileError('read', path, error);
  });
  if (text !== undefined) {
    const found = parse(text);
    const problem = mismatch(found, own);
    if (problem) throw new LexalignError(`${path} ${problem}\nGive --out another folder.`);
    if (found.release !== own.release) await onChange(`by lexalign ${String(found.release)}`);
    else if (found.partitions !== own.partitions) await onChange('with other --partition-cells');
    else return;
  }
  await writeWhole(path, [Buffer.from(`${JSON.stringify(own, null, 2)}\n`)], fence);
}

function parse(text: string): Partial<Manifest> {
  try {
    return { ...(JSON.parse(text) as Partial<Manifest>) };
  } catch {
    return {};
  }
}

function mismatch({ format, corpus, gold }: Partial<Manifest>, own: Manifest): string | undefined {
  if (typeof format !== 'number') return 'is damaged: it is not JSON with a format';
  if (format !== FORMAT) return `has format ${format}, which needs a newer lexalign`;
  if (corpus !== own.corpus) return 'belongs to a sweep of another corpus';
  return gold === own.gold ? undefined : 'belongs to a sweep with other gold links';
}

function hashOf(value: unknown): string {
  return createHash('sha256').update(JSON.stringify(value)).digest('hex');
}

/** Of the words in the order that they first appear, their numbers in the text, and the lines' lengths. */
function sideHashes(corpus: Corpus, side: Side): string[] {
  const [words, tokens, lengths] = [0, 1, 2].map(() => createHash('sha256'));
  for (let id = 1; id < corpus[side].size; id++) words.update(`${corpus[side].word(id)}\n`);
  for (const partition of corpus.partitions) {
    const sentences = sentencesOf(partition);
    const starts = sentences[`${side}Starts`];
    tokens.update(sentences[`${side}Words`]);
    lengths.update(starts.subarray(1).map((end, line) => end - starts[line]));
  }
  return [words, tokens, lengths].map((hash) => hash.digest('hex'));
}

function goldText({ firstLine, offsets, sure, possible }: Gold): unknown[] {
  const place = offsets ? [firstLine, ...offsets] : firstLine;
  return [place, formatLinks(sure).toString(), formatLinks(possible).toString()];
}
