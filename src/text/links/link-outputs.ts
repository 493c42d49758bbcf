// Where links go: to one file, or to one for each shard.
import { promises as fs } from 'node:fs';
import { dirname, join, relative, resolve, sep } from 'node:path';
import { pathsOf } from '../corpus/corpus-text.js';
import type { Shard } from '../corpus/shards.js';
import { fileError } from '../../errors.js';
import type { Compressor, Ending } from '../../runtime/files/compress-block.js';
import { openOutput, type Output } from '../../runtime/files/output.js';
import { FolderLock, type Use } from '../../runtime/ownership/folder-lock.js';

export interface LinksTarget {
  /** A path, or `-` for standard output. */
  output: string;
  /** In place of `output`: a folder for one file of links for each shard. */
  outDir?: string;
  compress?: Ending;
}

/** One path, or one for each shard. Shards in different folders keep the folders that tell them apart. */
export function linkPaths(
  shards: readonly Shard[],
  { output, outDir, compress }: LinksTarget,
  kind = 'links',
): string[] {
  if (outDir === undefined) return [output];
  const paths = shards.map(({ text }) => pathsOf(text)[0]);
  const places = paths.map((path) => resolve(path === '-' ? 'stdin' : path));
  const common = commonFolder(places);
  const ending = compress ? `.${kind}.${compress}` : `.${kind}`;
  return places.map((place) =>
    join(outDir, relative(common, place).replace(/\.(gz|zst|xz|bz2)$/, '') + ending),
  );
}

/** The deepest folder that holds all these files. Of the files of `--out-dir`, it is that folder. */
export function commonFolder(paths: readonly string[]): string {
  let common = dirname(paths[0]);
  const isOutside = (path: string): boolean => relative(common, path).split(sep)[0] === '..';
  while (paths.some(isOutside)) common = dirname(common);
  return common;
}

/** How a run locks its `--out-dir`. The lock's file is hidden, since the shards may lie there too. */
export function outDirUse(name: string, draftFolders: readonly string[]): Use {
  return { owner: 'run', flag: '--out-dir', name, file: '.lexalign-owner.json', draftFolders };
}

export function foldersOf(paths: readonly string[]): string[] {
  return [...new Set(paths.map((path) => dirname(path)))];
}

/** Takes links shard by shard. A shard's own file appears as soon as it is whole. */
export class LinkFiles {
  private shard = 0;

  private constructor(
    private readonly paths: readonly string[],
    private output: Output,
    private readonly compressor?: Compressor,
    private readonly lock?: FolderLock,
  ) {}

  /** Fails now if any of the files would later. */
  static async open(
    paths: readonly string[],
    { outDir }: LinksTarget,
    compressor?: Compressor,
  ): Promise<LinkFiles> {
    if (outDir === undefined)
      return new LinkFiles(paths, await openOutput(paths[0], compressor), compressor);
    const folders = foldersOf(paths);
    for (const folder of folders) {
      await fs.mkdir(folder, { recursive: true }).catch((error: unknown) => {
        throw fileError('make the folder', folder, error);
      });
    }
    const lock = await FolderLock.acquire(outDir, outDirUse(outDir, folders));
    try {
      for (const path of paths) await (await openOutput(path)).discard();
      return new LinkFiles(paths, await openOutput(paths[0], compressor, lock), compressor, lock);
    } catch (error) {
      await lock.release();
      throw error;
    }
  }

  async write(shard: number, bytes: Uint8Array | string): Promise<void> {
    await this.moveTo(Math.min(shard, this.paths.length - 1));
    await this.output.write(bytes);
  }

  async commit(): Promise<void> {
    await this.moveTo(this.paths.length - 1);
    await this.output.commit();
  }

  /** Drops an unfinished file, and releases the folder's lock. Call it after `commit` too. */
  async discard(): Promise<void> {
    await this.output.discard();
    await this.lock?.release();
  }

  private async moveTo(shard: number): Promise<void> {
    while (this.shard < shard) {
      await this.output.commit();
      this.output = await openOutput(this.paths[++this.shard], this.compressor, this.lock);
    }
  }
}
