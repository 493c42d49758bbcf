import type { CorpusFiles } from '../../text/corpus/corpus-text.js';
import { shardsOf } from '../../text/corpus/shards.js';
import { LexalignError, plural, UsageError } from '../../errors.js';
import { ENDINGS } from '../../runtime/files/compress-block.js';
import { exists, isFolder } from '../../runtime/files/glob.js';
import { linkPaths } from '../../text/links/link-outputs.js';

/** One file for the whole corpus, or one for each shard. A folder has them as `--out-dir` names them. */
export function linkFilesOf(
  text: CorpusFiles | undefined,
  given: readonly string[],
): readonly string[] {
  if (!text) return given;
  const shards = shardsOf(text);
  if (given.length === 1 && given[0] !== '-' && isFolder(given[0])) {
    return linkPaths(shards, { output: '-', outDir: given[0] }).map(onlyFileFor);
  }
  if (given.length === 1 || given.length === shards.length) return given;
  throw new UsageError(
    `there are ${given.length} files of links for ${plural(shards.length, 'shard')}; give one for all, or one for each`,
  );
}

/** Two runs with different `--compress` leave two files. Their dates do not survive a copy, so neither is chosen. */
function onlyFileFor(path: string): string {
  const found = [path, ...ENDINGS.map((ending) => `${path}.${ending}`)].filter(exists);
  if (found.length < 2) return found.at(0) ?? path;
  throw new LexalignError(
    `${found.join(' and ')} are links for the same shard; remove the stale one, or name each file with --links`,
  );
}
