import { either, UsageError } from '../../errors.js';
import { pathsOf, type CorpusFiles, type CorpusText, type Pairs } from './corpus-text.js';
import { ShardOpener } from './layout/reading.js';

/** One file of joined lines, or one file for each side. */
export type ShardFiles = { input: string } | { source: string; target: string };

/** A part of a corpus that is read by itself. */
export interface Shard<Text = ShardFiles | { pairs: Pairs }> {
  readonly text: Text;
  /** From 0, among `count`. */
  readonly number: number;
  readonly count: number;
  /** Shared by the shards that one process reads as a corpus. */
  readonly opener?: ShardOpener;
}

export function shardsOf(text: CorpusFiles): Shard<ShardFiles>[];
export function shardsOf(text: CorpusText): Shard[];
export function shardsOf(text: CorpusText): Shard[] {
  if (pathsOf(text).filter((path) => path === '-').length > 1) {
    throw new UsageError(
      `only one file can be standard input; use ${either('-i -', "{ input: '-' }")} for joined lines`,
    );
  }
  const shards = numbered<Shard['text']>('pairs' in text ? [text] : filesOf(text));
  const opener = new ShardOpener(shards.length);
  return shards.map((shard) => ({ ...shard, opener }));
}

export function numbered<Text>(texts: readonly Text[]): Shard<Text>[] {
  return texts.map((text, number) => ({ text, number, count: texts.length }));
}

function filesOf(files: CorpusFiles): ShardFiles[] {
  if ('input' in files) return [files.input].flat().map((input) => ({ input }));
  const [sources, targets] = [[files.source].flat(), [files.target].flat()];
  if (sources.length !== targets.length) {
    throw new UsageError(
      `there are ${sources.length} source files but ${targets.length} target files`,
    );
  }
  return sources.map((source, k) => ({ source, target: targets[k] }));
}
