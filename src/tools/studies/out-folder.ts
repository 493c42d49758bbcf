import { mkdir } from 'node:fs/promises';
import { join } from 'node:path';
import { errorCode, fileError, LexalignError } from '../../errors.js';
import { openOutput } from '../../runtime/files/output.js';
import { refuseOverwrite } from '../../runtime/files/overwrite.js';

/** Makes a study's folder, and fails now if the files `names` could not be written there later. */
export async function prepareOutFolder(
  folder: string,
  names: readonly string[],
  inputs: readonly (string | undefined)[],
): Promise<void> {
  const paths = names.map((name) => join(folder, name));
  refuseOverwrite(inputs, paths);
  await mkdir(folder, { recursive: true }).catch((error: unknown) => {
    if (errorCode(error) !== 'EEXIST') throw fileError('write', folder, error);
    throw new LexalignError(`cannot write in ${folder}: it is not a folder`);
  });
  for (const path of paths) await (await openOutput(path)).discard();
}
