// scratch-file.ts where there are no files. Aligning new text keeps all its blocks in memory.
import type * as Scratch from './scratch-file.js';

function refuse(): never {
  throw new Error('there are no scratch files on the web');
}

export const scratchFolder: typeof Scratch.scratchFolder = () => '';
export const openScratchFile: typeof Scratch.openScratchFile = refuse;
export const readFromFile: typeof Scratch.readFromFile = refuse;
