// A file of a corpus's links, with one record for each partition.
import { createReadStream } from 'node:fs';
import { stat } from 'node:fs/promises';
import { ByteReader, DamageError } from '../../runtime/records/byte-reader.js';
import { writeWhole, type Fence } from '../../runtime/records/record-file.js';
import { decodeRecord, encodeRecord } from '../../runtime/records/record.js';
import { lineCount, type Links } from '../../text/links/links.js';

export function writeLinksFile(
  path: string,
  batches: AsyncIterable<Links>,
  fence?: Fence,
): Promise<void> {
  async function* records(): AsyncGenerator<Uint8Array, void> {
    for await (const links of batches) yield* encodeRecord(links);
  }
  return writeWhole(path, records(), fence);
}

/** A file that was cut between two records looks whole, so the caller says how many `lines` to expect. */
export async function* readLinksFile(path: string, lines: number): AsyncGenerator<Links, void> {
  for await (const links of recordsOf(path)) {
    lines -= lineCount(links);
    yield links;
  }
  if (lines !== 0) throw new DamageError(`${path} is damaged: it has not the corpus's lines`);
}

/** Undefined if the file is damaged or gone. */
export async function linesIn(path: string): Promise<number | undefined> {
  let lines = 0;
  try {
    for await (const links of recordsOf(path)) lines += lineCount(links);
    return lines;
  } catch {
    return undefined;
  }
}

async function* recordsOf(path: string): AsyncGenerator<Links, void> {
  const { size } = await stat(path);
  const reader = new ByteReader(createReadStream(path), size);
  try {
    while (!(await reader.atEnd())) yield (await decodeRecord(reader)) as Links;
  } finally {
    await reader.close();
  }
}
