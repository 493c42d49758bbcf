import { pathsOf, type CorpusFiles } from '../corpus/corpus-text.js';
import { shardsOf } from '../corpus/shards.js';
import type { TextBatch } from '../corpus/text-batches.js';
import { lengthAt } from '../corpus/token-lines.js';
import { tokenizingOf } from '../corpus/tokenize.js';
import { UsageError } from '../errors.js';
import { openOutput, type Output } from '../files/output.js';
import { refuseOverwrite } from '../files/overwrite.js';
import type { PhaseListener } from '../files/progress.js';
import { compressorOn } from '../threads/compressor.js';
import { ThreadPool } from '../threads/thread-pool.js';
import { alignStream, type Streamed, type StreamOptions } from '../trained/align-stream.js';
import { readModel } from '../trained/model-file.js';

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

const LINE_END = Buffer.from('\n');

/** Writes the lines that pass, as they are, below the first file's header. A line that cannot be used never does. */
export async function filterFiles(
  request: FilterRequest,
): Promise<Record<'lines' | 'passed', number>> {
  const { text, modelPath, minQuality, rejected = false } = request;
  refuseOverwrite([modelPath, ...pathsOf(text)], [...request.outputs]);
  const [pool, outputs] = [new ThreadPool(request.threads), [] as Output[]];
  const counts = { lines: 0, passed: 0 };
  const frames = { head: [] as string[], tail: [] as string[] };
  const write = async ({ sentences, links, batch }: Streamed): Promise<void> => {
    if (!batch) return;
    if (batch.layouts.some((layout) => 'hasXml' in layout) && shardsOf(text).length > 1)
      throw new UsageError('filter takes one TMX or XLIFF file at a time');
    const passes = Array.from(
      links.quality ?? [],
      (quality, line) => quality >= minQuality && lengthAt(sentences, 'source', line) > 0,
    );
    const isChosen = passes.map((own) => own !== rejected);
    for (const [k, output] of outputs.entries()) {
      if (counts.lines === 0) await output.write(frames.head.at(k) ?? '');
      await output.write(linesOf(batch, k, isChosen));
    }
    counts.lines += passes.length;
    counts.passed += passes.filter(Boolean).length;
  };
  try {
    for (const path of request.outputs) outputs.push(await openOutput(path, compressorOn(pool)));
    const model = await readModel(modelPath);
    const options = { ...request, ...tokenizingOf(request, model), pool, scores: true };
    await alignStream(
      model,
      text,
      { ...options, needsPairs: true, onFrame: (own, k, place) => void (frames[place][k] ??= own) },
      write,
    );
    for (const [k, output] of outputs.entries()) await output.write(frames.tail.at(k) ?? '');
    for (const output of outputs) await output.commit();
    return counts;
  } finally {
    for (const output of outputs) await output.discard();
    await pool.close();
  }
}

function linesOf({ columns, layouts }: TextBatch, file: number, isChosen: boolean[]): Buffer {
  const { bytes, bounds } = columns[file];
  const lines = isChosen.map((_, k) => bytes.subarray(bounds[2 * k], bounds[2 * k + 1]));
  if (!('hasXml' in layouts[file]))
    return Buffer.concat(lines.flatMap((line, k) => (isChosen[k] ? [line, LINE_END] : [])));
  const units = lines.map((line, k) => {
    const [before, unit] = (JSON.parse(Buffer.from(line).toString()) as string[]).slice(-2);
    // All that is written is UTF-8.
    const declared = before.replace(/^(<\?xml[^>]*\sencoding\s*=\s*["'])[^"']*/, '$1UTF-8');
    return isChosen[k] ? declared + unit : declared.trimEnd();
  });
  return Buffer.from(units.join(''));
}
