import { mkdir, realpath, stat } from 'node:fs/promises';
import { basename, dirname, join, relative, sep } from 'node:path';
import { errorCode, fileError, LexalignError } from '../src/errors.js';
import { LINK_FILE } from '../src/text/corpus/shard-names.js';

/** The one folder in which a worker reads shards and writes links. Each method gives a path with no symbolic link in it. */
export class DataRoot {
  private constructor(private readonly folder: string) {}

  static async open(path: string): Promise<DataRoot> {
    try {
      const folder = await realpath(path);
      if (!(await stat(folder)).isDirectory()) throw new Error('it is not a folder');
      return new DataRoot(folder);
    } catch (error) {
      throw fileError('use --data-root', path, error);
    }
  }

  /** The `stamp` changes whenever the file may have. */
  async input(path: string): Promise<{ path: string; stamp: string; bytes: number }> {
    try {
      const real = await this.resolve(path);
      const file = await stat(real, { bigint: true });
      // A pipe could be read only once, and a device leads out of the folder.
      if (!file.isFile()) throw new Error('--in-place needs an ordinary file');
      const stamp = [file.ino, file.size, file.mtimeNs, file.ctimeNs].join();
      return { path: real, stamp, bytes: Number(file.size) };
    } catch (error) {
      throw fileError('read', path, error);
    }
  }

  /** Makes the file's folder too. */
  async output(path: string): Promise<string> {
    try {
      const real = await this.resolve(path);
      // Without this check, a job could replace a shard or any other file in the root.
      if (!LINK_FILE.test(real)) throw new Error('a worker writes only files that end in .links');
      const file = await stat(real).catch(() => undefined);
      if (file && !file.isFile()) throw new Error('it is not an ordinary file');
      await mkdir(dirname(real), { recursive: true });
      return real;
    } catch (error) {
      throw fileError('write', path, error);
    }
  }

  /** Makes the folder too. */
  async outputFolder(path: string): Promise<string> {
    try {
      const real = await this.resolve(path);
      await mkdir(real, { recursive: true });
      return real;
    } catch (error) {
      throw fileError('make the folder', path, error);
    }
  }

  private async resolve(path: string): Promise<string> {
    const real = await realPathOf(path);
    if (relative(this.folder, real).split(sep)[0] !== '..') return real;
    throw new LexalignError(`${path} is outside the worker's --data-root, ${this.folder}`);
  }
}

/** The end of the path need not exist. */
async function realPathOf(path: string): Promise<string> {
  try {
    return await realpath(path);
  } catch (error) {
    if (dirname(path) === path || errorCode(error) === undefined) throw error;
    const parent = await realPathOf(dirname(path));
    return join(parent, basename(path));
  }
}
