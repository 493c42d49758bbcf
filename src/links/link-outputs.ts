// Where links go: to one file, or to one for each shard.
import { promises as fs } from 'node:fs';
import { dirname, join, relative, resolve, sep } from 'node:path';
import { pathsOf } from '../corpus/corpus-text.js';
import type { Shard } from '../corpus/shards.js';
import { fileError } from '../errors.js';
import type { Compressor, Ending } from '../files/compress-block.js';
import { openOutput, type Output } from '../files/output.js';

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
): string[] {
  if (outDir === undefined) return [output];
  const paths = shards.map(({ text }) => pathsOf(text)[0]);
  const places = paths.map((path) => resolve(path === '-' ? 'stdin' : path));
  let common = dirname(places[0]);
  const isOutside = (place: string): boolean => relative(common, place).split(sep)[0] === '..';
  while (places.some(isOutside)) common = dirname(common);
  const ending = compress ? `.links.${compress}` : '.links';
  return places.map((place) =>
    join(outDir, relative(common, place).replace(/\.(gz|zst|xz|bz2)$/, '') + ending),
  );
}

/** Takes links shard by shard. A shard's own file appears as soon as it is whole. */
export class LinkFiles {
  private shard = 0;

  private constructor(
    private readonly paths: readonly string[],
    private output: Output,
    private readonly compressor?: Compressor,
  ) {}

  /** Fails now if any of the files would later. */
  static async open(
    paths: readonly string[],
    { outDir }: LinksTarget,
    compressor?: Compressor,
  ): Promise<LinkFiles> {
    for (const path of outDir === undefined ? [] : paths) {
      await fs.mkdir(dirname(path), { recursive: true }).catch((error: unknown) => {
        throw fileError('make the folder', dirname(path), error);
      });
      await (await openOutput(path)).discard();
    }
    return new LinkFiles(paths, await openOutput(paths[0], compressor), compressor);
  }

  async write(shard: number, bytes: Uint8Array | string): Promise<void> {
    await this.moveTo(Math.min(shard, this.paths.length - 1));
    await this.output.write(bytes);
  }

  async commit(): Promise<void> {
    await this.moveTo(this.paths.length - 1);
    await this.output.commit();
  }

  discard(): Promise<void> {
    return this.output.discard();
  }

  private async moveTo(shard: number): Promise<void> {
    while (this.shard < shard) {
      await this.output.commit();
      this.output = await openOutput(this.paths[++this.shard], this.compressor);
    }
  }
}

/** Gives the shard of each batch of so many lines, when the batches come in order. */
export function shardFinder(shardLines: readonly number[]): (lines: number) => number {
  let [shard, left] = [0, shardLines[0]];
  return (lines) => {
    while (left === 0) left = shardLines[++shard];
    left -= lines;
    return shard;
  };
}
