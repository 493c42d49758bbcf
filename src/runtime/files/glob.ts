// Expands `*`, `?` and `[…]` as a shell does in the C locale, and `**` as bash's globstar does.
//
// The libraries that also walk the folders pass over pipes, broken links and folders that they
// cannot read, so a shard would go missing without a word. So a library only matches names here.
import { lstatSync, readdirSync, statSync, type Dirent } from 'node:fs';
import onDemand from '#dist/src/runtime/files/on-demand.cjs';
import { errorCode, fileError } from '../../errors.js';

interface Picomatch {
  makeRe(pattern: string, options: Record<string, boolean>): RegExp;
}

const AS_A_SHELL = { posix: true, literalBrackets: false, fastpaths: false, noglobstar: true };
/** These mean something to picomatch, and nothing in a shell's pattern. */
const PLAIN_CHARACTERS = /(\\.|\[[!^]?\]?(?:\[:\w+:\]|[^\]])*\])|[(){}|+@!"]/g;

export function isGlob(name: string): boolean {
  return /[*?]|\[.+\]/.test(name);
}

/** The paths that match, each spelled as the pattern spells it. A `root` ends in a slash. */
export function glob(pattern: string, root = ''): string[] {
  const parts = pattern.replace(/(?<=^|\/)\*\*$/, '**/*').split('/');
  let paths = [root];
  parts.forEach((part, k) => {
    const slash = k < parts.length - 1 ? '/' : '';
    paths = paths.flatMap((folder) =>
      part === '**' ? foldersFrom(folder) : namesLike(part, folder).map((n) => folder + n + slash),
    );
  });
  // `**` reaches the files of each folder itself, and they must not count twice.
  const isDeep = parts.includes('**') && !pattern.endsWith('/');
  return inByteOrder([...new Set(paths)].filter((p) => exists(p) && !(isDeep && isFolder(p))));
}

/** Also true of a broken link, and of a path that may not be looked at: reading will say why. */
export function exists(path: string): boolean {
  try {
    lstatSync(path);
    return true;
  } catch (error) {
    return !isAbsence(error);
  }
}

export function isFolder(path: string): boolean {
  try {
    return statSync(path).isDirectory();
  } catch {
    return false;
  }
}

function isAbsence(error: unknown): boolean {
  return ['ENOENT', 'ENOTDIR', 'ENAMETOOLONG'].includes(errorCode(error) ?? '');
}

function entriesOf(folder: string): Dirent[] {
  try {
    return readdirSync(folder || '.', { withFileTypes: true });
  } catch (error) {
    if (isAbsence(error)) return [];
    throw fileError('read', folder || '.', error);
  }
}

function inByteOrder(paths: string[]): string[] {
  return paths
    .map((path) => Buffer.from(path))
    .sort((a, b) => a.compare(b))
    .map(String);
}

function namesLike(part: string, folder: string): string[] {
  if (!isGlob(part) || isFolder(folder + part)) return [part];
  const picomatch = onDemand.picomatch() as Picomatch;
  const escaped = part.replace(PLAIN_CHARACTERS, (plain, kept?: string) => kept ?? `\\${plain}`);
  const like = picomatch.makeRe(asBytes(escaped), AS_A_SHELL);
  return entriesOf(folder)
    .map(({ name }) => name)
    .filter((name) => like.test(asBytes(name)) && (part.startsWith('.') || !name.startsWith('.')));
}

/** In the C locale, `?` and `[…]` stand for one byte. */
function asBytes(text: string): string {
  return Buffer.from(text).toString('latin1');
}

/** The folder and all those below it. Symbolic links are not followed, since they can form a circle. */
function foldersFrom(folder: string): string[] {
  const inner = entriesOf(folder).filter((e) => e.isDirectory() && !e.name.startsWith('.'));
  return [folder, ...inner.flatMap(({ name }) => foldersFrom(`${folder}${name}/`))];
}
