import { pathsOf, type CorpusFiles } from '../text/corpus/corpus-text.js';
import { shardsOf } from '../text/corpus/shards.js';
import { lengthAt } from '../text/corpus/token-lines.js';
import { tokenizingOf } from '../text/corpus/tokenize.js';
import { displayName } from '../runtime/files/input.js';
import { openOutput, type Output } from '../runtime/files/output.js';
import { refuseOverwrite } from '../runtime/files/overwrite.js';
import type { PhaseListener } from '../runtime/files/progress.js';
import { compressorOn } from '../runtime/threads/compressor.js';
import { ThreadPool } from '../runtime/threads/thread-pool.js';
import { alignStream, type Streamed, type StreamOptions } from '../aligner/align-stream.js';
import { readModel } from '../aligner/model-file.js';
import { spanAt } from '../text/corpus/layout/separator.js';
import type { Layout } from '../text/corpus/layout/layout.js';
import { LexalignError } from '../errors.js';
import { RowWriter, type PairWriter } from './filter-writer.js';
import { XmlWriter } from './filter-xml.js';

export interface FilterRequest extends StreamOptions {
  text: CorpusFiles;
  modelPath: string;
  /** One for joined lines, or one for each side. */
  outputs: readonly string[];
  minQuality: number;
  /** Writes the lines that fail instead. */
  rejected?: boolean;
  onPhase?: PhaseListener;
}

/** Writes the lines that pass. A line that cannot be used never does. */
export async function filterFiles(
  request: FilterRequest,
): Promise<Record<'lines' | 'passed', number>> {
  const { text, modelPath, minQuality, rejected = false } = request;
  refuseOverwrite([modelPath, ...pathsOf(text)], request.outputs);
  const pool = new ThreadPool(request.threads);
  const outputs: Output[] = [];
  const counts = { lines: 0, passed: 0 };
  const shards = shardsOf(text);
  let writers: PairWriter[] = [];
  const write = async ({ sentences, links, batch }: Streamed, shard: number): Promise<void> => {
    if (!batch) return;
    const passes = Array.from(
      links.quality ?? [],
      (quality, line) => quality >= minQuality && lengthAt(sentences, 'source', line) > 0,
    );
    const isChosen = passes.map((own) => own !== rejected);
    for (const [k, output] of outputs.entries()) {
      const lines = isChosen.map((_, line) => spanAt(batch.columns[k], line));
      const name = displayName(pathsOf(shards[shard].text)[k]);
      await output.write(writers[k].write({ name, layout: batch.layouts[k], lines }, isChosen));
    }
    counts.lines += passes.length;
    counts.passed += passes.filter(Boolean).length;
  };
  try {
    for (const path of request.outputs) outputs.push(await openOutput(path, compressorOn(pool)));
    const model = await readModel(modelPath);
    const options = {
      ...request,
      ...tokenizingOf(request, model),
      pool,
      scores: true,
      needsPairs: true,
      keepsXml: true,
      // Taking out the lines that cannot be read is part of filtering.
      maxUnreadable: request.maxUnreadable ?? 1,
      onLayouts(layouts: readonly Layout[]) {
        writers = layouts.map((layout) => writerLike(layout, request.onWarning));
      },
    };
    await alignStream(model, text, options, write);
    for (const [k, writer] of writers.entries()) await outputs[k].write(writer.end());
    for (const output of outputs) await output.commit();
    return counts;
  } finally {
    for (const output of outputs) await output.discard();
    await pool.close();
  }
}

function writerLike(first: Layout, onWarning?: (message: string) => void): PairWriter {
  const format = first.kind === 'json' ? first.madeFrom?.format : undefined;
  if (format === 'PO' || format === 'CoNLL')
    throw new LexalignError(
      `filter cannot write ${format}; apply --scores --jsonl gives each pair's quality`,
    );
  return format ? new XmlWriter(format, first.head) : new RowWriter(first, onWarning);
}
