// Turns the files, folders and globs that name a corpus into a plain list of its shards.
import { LexalignError } from '../errors.js';
import { entriesOf, exists, glob, inByteOrder, isFolder, isGlob } from '../files/glob.js';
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
  const paths = entriesOf(folder)
    .filter(({ name }) => !name.startsWith('.') && !LINK_FILE.test(name))
    .map(({ name }) => prefix + name)
    .filter((path) => !isFolder(path));
  if (paths.length > 0) return inByteOrder(paths);
  throw new LexalignError(
    `the folder ${folder} has no file to read; sub-folders, hidden files and .links files are left out`,
  );
}
