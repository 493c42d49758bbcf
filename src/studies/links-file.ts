// A corpus's links at rest: one record for each partition.
import { createReadStream } from 'node:fs';
import { stat } from 'node:fs/promises';
import { ByteReader } from '../checkpoints/byte-reader.js';
import { writeWhole, type Fence } from '../checkpoints/record-file.js';
import { decodeRecord, encodeRecord } from '../checkpoints/record.js';
import { lineCount, type Links } from '../links/links.js';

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

export async function* readLinksFile(path: string): AsyncGenerator<Links, void> {
  const { size } = await stat(path);
  const reader = new ByteReader(createReadStream(path), size);
  try {
    while (!(await reader.atEnd())) yield (await decodeRecord(reader)) as Links;
  } finally {
    await reader.close();
  }
}

/** Whether `path` holds undamaged links for just so many lines. */
export async function holdsLinks(path: string, lines: number): Promise<boolean> {
  try {
    for await (const links of readLinksFile(path)) lines -= lineCount(links);
    return lines === 0;
  } catch {
    return false;
  }
}
