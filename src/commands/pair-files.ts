import type { Paths } from '../text/corpus/corpus-text.js';
import { shardsOf } from '../text/corpus/shards.js';
import { UsageError } from '../errors.js';
import { writeAll } from '../runtime/files/output.js';
import { refuseOverwrite } from '../runtime/files/overwrite.js';
import { LinkFiles, linkPaths, type LinksTarget } from '../text/links/link-outputs.js';
import { documentsAt } from '../tools/pair/document.js';
import { formatted, type Format } from '../tools/pair/formats.js';
import { pairDocuments, type PairedDocuments, type PairSettings } from '../tools/pair/pair.js';
import { readModel } from '../aligner/model-file.js';

export interface PairRequest extends PairSettings, LinksTarget {
  source: Paths;
  target: Paths;
  /** The default follows the output's name. */
  format?: Format;
  /** The path of a model. */
  from?: string;
}

export async function pairFiles(request: PairRequest): Promise<PairedDocuments[]> {
  const { output, outDir, dictionary, from } = request;
  const format = request.format ?? formatNamedBy(output);
  const given = documentsAt(request);
  const { source, target } = given;
  if (format === 'beads' && outDir === undefined && source.length > 1)
    throw new UsageError('beads do not name their document, so several documents need --out-dir');
  if (request.unpaired && format !== 'beads' && format !== 'jsonl')
    throw new UsageError('--unpaired needs --format jsonl or --format beads');
  const shards = shardsOf({ input: source.map(({ path }) => path) });
  const paths = linkPaths(shards, request, format === 'corpus' ? 'pairs' : format);
  const inputs = [...source, ...target].map(({ path }) => path);
  refuseOverwrite(
    [...inputs, from, typeof dictionary === 'string' ? dictionary : undefined],
    paths,
  );
  const files = await LinkFiles.open(paths, request);
  try {
    const languages = request.languages ?? given.languages;
    if (format === 'tmx' && !languages)
      request.onWarning?.(
        'the memory calls its languages x-source and x-target; name them, as in --languages en,fr',
      );
    const model = from === undefined ? undefined : await readModel(from);
    const documents = await pairDocuments(given, { ...request, languages, from: model });
    const byFile = outDir === undefined ? [documents] : documents.map((own) => [own]);
    for (const [k, own] of byFile.entries())
      await writeAll(
        { write: (bytes) => files.write(k, bytes) },
        formatted(format, own, languages ?? ['x-source', 'x-target']),
      );
    await files.commit();
    return documents;
  } finally {
    await files.discard();
  }
}

function formatNamedBy(path: string): Format {
  const ending = /\.(tmx|jsonl|beads)(\.(gz|zst|xz|bz2))?$/i.exec(path)?.[1];
  return (ending?.toLowerCase() ?? 'corpus') as Format;
}
