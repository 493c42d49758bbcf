// Turns the files, folders and globs that name a corpus into a plain list of its shards.
import { LexalignError } from '../../errors.js';
import { exists, glob, isFolder, isGlob } from '../../runtime/files/glob.js';
import type { CorpusFiles, Paths } from './corpus-text.js';

/** What `--out-dir` writes, which a second run must not take for text. */
export const LINK_FILE = /\.links(\.(gz|zst|xz|bz2))?$/;

export function expandShards(files: CorpusFiles): CorpusFiles {
  if ('input' in files) return { input: shardsOf(files.input) };
  return { source: shardsOf(files.source), target: shardsOf(files.target) };
}

function shardsOf(names: Paths): string[] {
  return [names]
    .flat()
    .flatMap(matchesOf)
    .flatMap((path) => (path !== '-' && isFolder(path) ? filesIn(path) : path));
}

function matchesOf(name: string): string[] {
  if (!isGlob(name) || exists(name)) return [name];
  const paths = glob(name);
  if (paths.length === 0) throw new LexalignError(`no file matches ${name}`);
  return paths.map((path) => (path === '-' ? './-' : path));
}

function filesIn(folder: string): string[] {
  const prefix = folder.endsWith('/') ? folder : `${folder}/`;
  const isText = (path: string): boolean => !LINK_FILE.test(path) && !isFolder(path);
  const entries = glob('*', prefix);
  const deeper = entries
    .filter(isFolder)
    .flatMap((inner) => glob('**', `${inner}/`))
    .find(isText);
  if (deeper !== undefined) {
    throw new LexalignError(
      `the folder ${folder} has files in sub-folders, such as ${deeper}; ` +
        `'${prefix}**' reads them all, and a glob such as '${prefix}*.txt' reads some`,
    );
  }
  if (entries.some(isText)) return entries.filter(isText);
  throw new LexalignError(
    `the folder ${folder} has no file to read; hidden files and .links files are left out`,
  );
}
