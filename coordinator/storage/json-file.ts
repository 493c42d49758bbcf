// The small files of a data folder, which an operator can read.
import { readFile } from 'node:fs/promises';
import type { z } from 'zod';
import { DamageError } from '../../src/runtime/records/byte-reader.js';
import { refuseNewer } from '../../src/runtime/records/format.js';
import { writeWhole, type Fence } from '../../src/runtime/records/record-file.js';
import { errorCode, fileError } from '../../src/errors.js';

const FORMAT = 1;

export function writeJson(path: string, contents: object, fence?: Fence): Promise<void> {
  const text = `${JSON.stringify({ format: FORMAT, ...contents })}\n`;
  return writeWhole(path, [Buffer.from(text)], fence);
}

/** Undefined if there is no such file. */
export async function readJson<T>(path: string, schema: z.ZodType<T>): Promise<T | undefined> {
  let contents: { format?: unknown } | null;
  try {
    contents = JSON.parse(await readFile(path, 'utf8')) as typeof contents;
  } catch (error) {
    if (errorCode(error) === 'ENOENT') return undefined;
    if (error instanceof SyntaxError) throw new DamageError(`${path} is damaged: it is not JSON`);
    throw fileError('read', path, error);
  }
  refuseNewer(path, contents?.format, FORMAT);
  const { data } = schema.safeParse(contents);
  if (data === undefined) throw new DamageError(`${path} is damaged: a field is missing or wrong`);
  return data;
}
