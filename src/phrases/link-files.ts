import type { CorpusFiles } from '../corpus/corpus-text.js';
import { shardsOf } from '../corpus/shards.js';
import { plural, UsageError } from '../errors.js';
import { ENDINGS } from '../files/compress-block.js';
import { exists, isFolder } from '../files/glob.js';
import { linkPaths } from '../links/link-outputs.js';

/** One file for the whole corpus, or one for each shard. A folder has them as `--out-dir` names them. */
export function linkFilesOf(text: CorpusFiles, given: readonly string[]): readonly string[] {
  const shards = shardsOf(text);
  if (given.length === 1 && given[0] !== '-' && isFolder(given[0])) {
    return linkPaths(shards, { output: '-', outDir: given[0] }).map(
      (path) => [path, ...ENDINGS.map((ending) => `${path}.${ending}`)].find(exists) ?? path,
    );
  }
  if (given.length === 1 || given.length === shards.length) return given;
  throw new UsageError(
    `there are ${given.length} files of links for ${plural(shards.length, 'shard')}; give one for all, or one for each`,
  );
}
