// Reads what `encodeCorpus` wrote, and trusts none of it: kernels do not check their indices.
import { z } from 'zod';
import { CORPUS_FORMAT } from '../../src/checkpoints/corpus-bytes.js';
import type { Arrays, NumberArray } from '../../src/runtime/arrays/arrays.js';
import { reusableBuffer } from '../../src/runtime/arrays/block.js';
import { unpack } from '../../src/runtime/arrays/pack.js';
import { DamageError, type ByteReader } from '../../src/runtime/records/byte-reader.js';
import { refuseNewer } from '../../src/runtime/records/format.js';
import { decodeRecord } from '../../src/runtime/records/record.js';
import type { Corpus, Partition, Sentences } from '../../src/text/corpus/corpus.js';
import {
  MAX_PARTITION_LINES,
  MAX_PARTITION_WORDS,
  MAX_TOKENS,
} from '../../src/text/corpus/corpus.js';
import { longestIn } from '../../src/text/corpus/stored-lines.js';
import { NULL_WORD, Vocabulary } from '../../src/text/corpus/vocabulary.js';
import { cutsUp, WORDS } from '../array-checks.js';

const MAX_BLOCK_BYTES = 2 ** 30;

const DESCRIPTION = z.looseObject({
  source: WORDS,
  target: WORDS,
  lines: z.int().positive(),
  pairs: z.int().positive(),
  partitions: z.array(
    z.looseObject({
      firstLine: z.int(),
      lines: z.int().min(1).max(MAX_PARTITION_LINES),
      sentences: z.int().min(1).max(MAX_BLOCK_BYTES),
    }),
  ),
});

export async function decodeDescription(
  reader: ByteReader,
  name: string,
  onBytes?: (bytes: number) => void,
): Promise<z.infer<typeof DESCRIPTION>> {
  const record = (await decodeRecord(reader, { onBytes })) as { format?: unknown } | null;
  refuseNewer(`corpus ${name}`, record?.format, CORPUS_FORMAT);
  const { data } = DESCRIPTION.safeParse(record);
  if (!data) throw new DamageError('it does not describe a corpus');
  return data;
}

/** The blocks stay in the file, which is also open as `fd`. */
export async function decodeCorpus(
  reader: ByteReader,
  name: string,
  fd: number,
  onBytes?: (bytes: number) => void,
): Promise<Corpus> {
  const description = await decodeDescription(reader, name, onBytes);
  const source = Vocabulary.from(description.source);
  const target = Vocabulary.from(description.target);
  const partitions: Partition[] = [];
  const buffer = reusableBuffer();
  let lines = 0;
  for (const [k, partition] of description.partitions.entries()) {
    const offset = reader.position;
    const length = partition.sentences;
    reader.expect(length);
    onBytes?.(length);
    const bytes = buffer(length);
    await reader.fill(bytes);
    const arrays = unpack(bytes);
    const { sourceStarts, sourceWords, targetStarts, targetWords } = arrays;
    const isSound =
      partition.firstLine === lines &&
      isSide(sourceStarts, sourceWords, partition.lines, source) &&
      isSide(targetStarts, targetWords, partition.lines, target) &&
      ['source', 'target'].every((side) => hasSoundSpellings(arrays, side, partition.lines));
    if (!isSound) throw new DamageError(`partition ${k} has an index out of range`);
    if (hasLoneSide(sourceStarts, targetStarts))
      throw new DamageError(`partition ${k} has a pair with one empty side`);
    const sentences = { id: `${name}-${k}`, length, place: { fd, offset } };
    partitions.push({ ...partition, longest: longestIn(arrays as Sentences), sentences });
    lines += partition.lines;
  }
  if (lines !== description.lines || description.pairs > lines || !(await reader.atEnd())) {
    throw new DamageError('its partitions do not add up');
  }
  return { ...description, source, target, partitions };
}

function hasSoundSpellings(arrays: Partial<Arrays>, side: string, lines: number): boolean {
  const starts = arrays[`${side}SpellingStarts`];
  const bytes = arrays[`${side}Spellings`];
  if (!(starts instanceof Uint32Array && bytes instanceof Uint8Array)) return !starts && !bytes;
  return starts.length === lines + 1 && cutsUp(starts, bytes.length);
}

/** A line that is not used is empty on both sides. */
function hasLoneSide(source: NumberArray, target: NumberArray): boolean {
  for (let k = 1; k < source.length; k++) {
    if ((source[k] === source[k - 1]) !== (target[k] === target[k - 1])) return true;
  }
  return false;
}

function isSide(starts: unknown, words: unknown, lines: number, { size }: Vocabulary): boolean {
  if (!(starts instanceof Uint32Array && words instanceof Uint32Array)) return false;
  if (starts.length !== lines + 1 || !cutsUp(starts, words.length, MAX_TOKENS)) return false;
  const seen = new Uint8Array(size);
  let distinct = 0;
  for (let k = 0; k < words.length; k++) {
    if (words[k] === NULL_WORD || words[k] >= size) return false;
    distinct += 1 - seen[words[k]];
    seen[words[k]] = 1;
  }
  return distinct <= MAX_PARTITION_WORDS;
}
