import { pathsOf, type CorpusFiles } from '../text/corpus/corpus-text.js';
import { shardsOf } from '../text/corpus/shards.js';
import { tokenLines } from '../text/corpus/token-lines.js';
import { tokenizingOf } from '../text/corpus/tokenize.js';
import type { TrainedModel } from '../training/trained-model.js';
import { openOutput, type Output } from '../runtime/files/output.js';
import { refuseOverwrite } from '../runtime/files/overwrite.js';
import type { PhaseListener } from '../runtime/files/progress.js';
import { LinkFiles, linkPaths, type LinksTarget } from '../text/links/link-outputs.js';
import { compressorOn } from '../runtime/threads/compressor.js';
import { ThreadPool } from '../runtime/threads/thread-pool.js';
import { alignStream, type Streaming, type StreamOptions } from '../aligner/align-stream.js';
import { formatFor, writerFor, type FormatChoice } from '../aligner/link-text.js';

/** Aligns text somewhere, and gives `write` the output in order. */
export type Applier = (
  model: TrainedModel,
  text: CorpusFiles,
  options: Streaming & { onPhase?: PhaseListener; tokens?: Output },
  write: (text: Uint8Array, shard: number) => Promise<void>,
) => Promise<void>;

const applyHere: Applier = (model, text, { tokens, ...options }, write) => {
  const streaming = { ...options, withRaw: tokens !== undefined, needsPairs: true, write };
  return alignStream(
    model,
    text,
    streaming,
    tokens && ((lines) => tokens.write(tokenLines(lines))),
  );
};

export interface ApplyRequest extends StreamOptions, LinksTarget, FormatChoice {
  text: CorpusFiles;
  /** Where the model lies, and how to get it, with the options to decode by. */
  modelPath: string;
  readModel: () => Promise<TrainedModel>;
  saveTokens?: string;
  applier?: Applier;
  onPhase?: PhaseListener;
}

/** Aligns files with a saved model, and writes the results. Every file is checked first. */
export async function applyFiles(request: ApplyRequest): Promise<void> {
  const { text, saveTokens, applier = applyHere } = request;
  const paths = linkPaths(shardsOf(text), request);
  refuseOverwrite([request.modelPath, ...pathsOf(text)], [...paths, saveTokens]);
  const pool = new ThreadPool(request.threads);
  const links = await LinkFiles.open(paths, request, compressorOn(pool));
  let tokens: Output | undefined;
  try {
    if (saveTokens !== undefined) tokens = await openOutput(saveTokens, compressorOn(pool));
    const model = await request.readModel();
    const tokenizing = tokenizingOf(request, model);
    const format = formatFor(request, tokenizing, model.options.direction);
    const write = writerFor(format, paths.length, (bytes, shard) => links.write(shard, bytes));
    await applier(model, text, { ...request, ...tokenizing, pool, tokens, format }, write);
    for (const file of [links, tokens]) await file?.commit();
  } finally {
    for (const file of [links, tokens]) await file?.discard();
    await pool.close();
  }
}
