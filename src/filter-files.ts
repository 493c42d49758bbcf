import { pathsOf, type CorpusFiles } from './corpus/corpus-text.js';
import type { Column } from './corpus/text-column.js';
import { lengthAt } from './corpus/token-lines.js';
import { openOutput, type Output } from './files/output.js';
import { refuseOverwrite } from './files/overwrite.js';
import type { PhaseListener } from './files/progress.js';
import { compressorOn } from './threads/compressor.js';
import { ThreadPool } from './threads/thread-pool.js';
import { alignStream, type StreamOptions } from './trained/align-stream.js';
import { readModel } from './trained/model-file.js';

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

/** Writes the lines that pass, as they are. A line that cannot be used never does. */
export async function filterFiles(
  request: FilterRequest,
): Promise<Record<'lines' | 'passed', number>> {
  const { text, modelPath, minQuality, rejected = false } = request;
  refuseOverwrite([modelPath, ...pathsOf(text)], [...request.outputs]);
  const [pool, outputs] = [new ThreadPool(request.threads), [] as Output[]];
  const counts = { lines: 0, passed: 0 };
  try {
    for (const path of request.outputs) outputs.push(await openOutput(path, compressorOn(pool)));
    const model = await readModel(modelPath);
    const options = {
      ...request,
      pool,
      tokenize: request.tokenize ?? model.tokenize,
      scores: true,
    };
    await alignStream(model, text, options, async ({ sentences, links, columns = [] }) => {
      const passes = Array.from(
        links.quality ?? [],
        (quality, line) => quality >= minQuality && lengthAt(sentences, 'source', line) > 0,
      );
      counts.lines += passes.length;
      counts.passed += passes.filter(Boolean).length;
      const chosen = [...passes.keys()].filter((line) => passes[line] !== rejected);
      for (const [k, column] of columns.entries()) await outputs[k].write(linesOf(column, chosen));
    });
    for (const output of outputs) await output.commit();
    return counts;
  } finally {
    for (const output of outputs) await output.discard();
    await pool.close();
  }
}

function linesOf({ bytes, bounds }: Column, lines: readonly number[]): Buffer {
  return Buffer.concat(
    lines.flatMap((line) => [bytes.subarray(bounds[2 * line], bounds[2 * line + 1]), LINE_END]),
  );
}
