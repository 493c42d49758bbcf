import type { Log } from '../proto/log.js';
import { ScratchFile } from '../src/runtime/arrays/scratch-file.js';
import { makeFolder } from '../src/runtime/records/folder.js';
import { errorMessage, fileError } from '../src/errors.js';
import { DataRoot } from './data-root.js';

/** Makes the cache's folder if it is gone, as cleaners of temporary files have it. */
export async function prepareCache(folder: string): Promise<void> {
  await makeFolder(folder);
  try {
    new ScratchFile(folder).close();
  } catch (error) {
    throw fileError('write', `a worker's cache in ${folder} (--cache)`, error);
  }
}

/** Returns a check of whether the worker can use its folders, which logs each change. */
export function folderCheck(
  { cacheFolder, dataRoot }: { cacheFolder: string; dataRoot?: string },
  log: Log,
): () => Promise<boolean> {
  let lastCause = '';
  return async () => {
    let cause = '';
    try {
      await prepareCache(cacheFolder);
      if (dataRoot !== undefined) await DataRoot.open(dataRoot);
    } catch (error) {
      cause = errorMessage(error);
    }
    if (cause && cause !== lastCause) log.error({ cause }, 'a folder fails; taking no tasks');
    if (lastCause && !cause) log.info('the folders work again');
    return (lastCause = cause) === '';
  };
}
