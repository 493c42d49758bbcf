import { access, constants, mkdir, readdir, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { errorCode, fileError, LexalignError } from '../../errors.js';

const DRAFT_NAME = /^\.lexalign-.*\.tmp$/;

/** Makes `folder` if need be, and fails now if it cannot be written. */
export async function makeFolder(folder: string): Promise<void> {
  try {
    await mkdir(folder, { recursive: true, mode: 0o700 });
    await access(folder, constants.W_OK);
  } catch (error) {
    if (errorCode(error) !== 'EEXIST') throw fileError('write', folder, error);
    throw new LexalignError(`cannot write in ${folder}: it is not a folder`);
  }
}

/** Removes the unfinished files that a killed process left in `folder`. */
export async function removeDrafts(folder: string): Promise<void> {
  for (const name of await readdir(folder)) {
    if (DRAFT_NAME.test(name)) await rm(join(folder, name), { force: true });
  }
}
