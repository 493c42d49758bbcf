// The files of a finished run. One that is cut at the end of a record looks whole, so their sizes are kept.
import { stat } from 'node:fs/promises';
import { join } from 'node:path';

export const RESULT_FILES = ['links', 'model', 'result'];

/** Of those that `folder` has. */
export async function resultSizes(folder: string): Promise<Record<string, number>> {
  const sizes: Record<string, number> = {};
  for (const file of RESULT_FILES) {
    const found = await stat(join(folder, file)).catch(() => undefined);
    if (found) sizes[file] = found.size;
  }
  return sizes;
}
