// sweep.json says whose scores a folder holds. Every later release must come to the same hashes, so
// they cover what the files say, and not how lexalign lays that out.
import { createHash } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { sentencesOf } from '../../../text/corpus/stored-lines.js';
import { digestOf } from '../../../checkpoints/corpus-bytes.js';
import { encodeRecord } from '../../../runtime/records/record.js';
import { writeWhole } from '../../../runtime/records/record-file.js';
import { RELEASE } from '../../../runtime/records/release.js';
import type { Corpus, Side } from '../../../text/corpus/corpus.js';
import { errorCode, fileError, LexalignError } from '../../../errors.js';
import { formatLinks } from '../../../text/links/format.js';
import type { Gold } from '../../../text/links/gold-lines.js';
import type { Storage } from '../study.js';
import type { Identity, SweepPlan } from './plan.js';

const FORMAT = 1;

/** The release and the partitions can change a result's last bits. */
interface Manifest extends Identity {
  format: number;
  release: string;
}

type Folder = Pick<Storage, 'folder' | 'fence'>;

export function identityOf(
  corpus: Corpus,
  known: Pick<SweepPlan, 'dev' | 'test' | 'learnFrom' | 'dictionary'>,
): Identity {
  const { dev, test, learnFrom, dictionary } = known;
  const golds = [dev, test].map((gold) => gold && goldText(gold));
  const priors = [
    learnFrom && goldText(learnFrom),
    dictionary && digestOf(encodeRecord(dictionary)).hash,
  ];
  return {
    corpus: hashOf([...sideHashes(corpus, 'source'), ...sideHashes(corpus, 'target')]),
    gold: hashOf(priors.some(Boolean) ? [...golds, ...priors] : golds),
    partitions: hashOf(corpus.partitions.map(({ lines }) => lines)),
  };
}

/**
 * Marks a folder as this sweep's, and refuses one whose scores mean something else. If only their
 * rounding may differ, `onChange` first hears why.
 */
export async function claimFolder(
  storage: Folder,
  identity: Identity,
  onChange: (change: string) => Promise<void>,
): Promise<void> {
  const found = await checked(storage.folder, identity);
  if (found && found.release !== RELEASE) await onChange(`by lexalign ${String(found.release)}`);
  else if (found && found.partitions !== identity.partitions)
    await onChange('with other --partition-cells');
  else if (found) return;
  await write(storage, identity);
}

/** Like `claimFolder`, but never changes an existing sweep.json, since a cluster may do the training. Returns whether one existed. */
export async function claimResults(storage: Folder, identity?: Identity): Promise<boolean> {
  const found = await checked(storage.folder, identity);
  if (!found && identity) await write(storage, identity);
  return found !== undefined;
}

/** Whether what a folder holds is, to the last bit, what this sweep would come to. */
export async function holdsSameSweep(folder: string, identity: Identity): Promise<boolean> {
  const found = await checked(folder, identity).catch(() => undefined);
  return found?.release === RELEASE && found.partitions === identity.partitions;
}

async function checked(
  folder: string,
  identity?: Identity,
): Promise<Partial<Manifest> | undefined> {
  const path = join(folder, 'sweep.json');
  const text = await readFile(path, 'utf8').catch((error: unknown) => {
    if (errorCode(error) !== 'ENOENT') throw fileError('read', path, error);
  });
  if (text === undefined) return undefined;
  const found = parse(text);
  const problem = mismatch(found, identity);
  if (problem) throw new LexalignError(`${path} ${problem}\nGive --out another folder.`);
  return found;
}

function write({ folder, fence }: Folder, identity: Identity): Promise<void> {
  const own: Manifest = { format: FORMAT, release: RELEASE, ...identity };
  const text = `${JSON.stringify(own, null, 2)}\n`;
  return writeWhole(join(folder, 'sweep.json'), [Buffer.from(text)], fence);
}

function parse(text: string): Partial<Manifest> {
  try {
    return { ...(JSON.parse(text) as Partial<Manifest>) };
  } catch {
    return {};
  }
}

function mismatch({ format, corpus, gold }: Partial<Manifest>, own?: Identity): string | undefined {
  if (typeof format !== 'number') return 'is damaged: it is not JSON with a format';
  if (format !== FORMAT) return `has format ${format}, which needs a newer lexalign`;
  if (corpus !== own?.corpus) return 'belongs to a sweep of another corpus';
  return gold === own?.gold
    ? undefined
    : 'belongs to a sweep with other gold links, or another dictionary';
}

function hashOf(value: unknown): string {
  return createHash('sha256').update(JSON.stringify(value)).digest('hex');
}

/** Three hashes: of the vocabulary in order of first appearance, of the tokens' word ids, and of the lines' lengths. */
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
