// Aligns JSON records that have spans on one side, and writes the other side's.
import { corpusName, pathsOf, type CorpusFiles } from '../corpus/corpus-text.js';
import { recordOf, valueAt } from '../corpus/layout/json-records.js';
import type { Json } from '../corpus/layout/layout.js';
import { tokenizingOf } from '../corpus/tokenize.js';
import { errorMessage, LexalignError, quote } from '../errors.js';
import { withOutput } from '../files/output.js';
import { refuseOverwrite } from '../files/overwrite.js';
import type { PhaseListener } from '../files/progress.js';
import { projectRecord } from '../links/project-record.js';
import type { ProjectOptions } from '../links/project-spans.js';
import { optionsFor } from '../models/registry.js';
import { alignStream, type Streamed, type StreamOptions } from '../trained/align-stream.js';
import { alignmentsOf } from '../trained/alignments.js';
import { formatFor } from '../trained/link-text.js';
import { readModel } from '../trained/model-file.js';

export interface ProjectRequest extends StreamOptions, ProjectOptions {
  input: string;
  modelPath: string;
  output: string;
  /** A JSON path. */
  spansColumn: string;
  threshold?: string;
  onPhase?: PhaseListener;
}

/** Writes `{ id, text, spans }` for each line. */
export async function projectFiles(request: ProjectRequest): Promise<void> {
  const { modelPath, spansColumn, threshold, onto, onWarning } = request;
  const text: CorpusFiles = { input: request.input };
  refuseOverwrite([modelPath, ...pathsOf(text)], [request.output]);
  await withOutput(request.output, async (output) => {
    const model = await readModel(modelPath);
    const tokenizing = tokenizingOf(request, model);
    const counts = { lines: 0, annotated: 0 };
    const write = async ({ batch, ...lines }: Streamed): Promise<void> => {
      if (!batch) return;
      const [{ bytes, bounds }, { texts }] = [batch.columns[0], batch.layouts[0] as Json];
      const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
      const answers = alignmentsOf(lines, formatFor(request, tokenizing)).map((alignment, k) => {
        const record = recordOf(buffer.toString('utf8', bounds[2 * k], bounds[2 * k + 1])) ?? {};
        const spans = valueAt(record, [spansColumn]) ?? valueAt(record, spansColumn.split('.'));
        const sides = texts.map((path) => valueAt(record, path));
        counts.lines++;
        if (spans !== undefined) counts.annotated++;
        try {
          const projected = projectRecord(sides, alignment, spans ?? [], { onto });
          return `${JSON.stringify({ id: alignment.id, ...projected })}\n`;
        } catch (error) {
          throw new LexalignError(
            `${corpusName(text)}, line ${counts.lines}: ${errorMessage(error)}`,
          );
        }
      });
      await output.write(answers.join(''));
    };
    await alignStream(
      { ...model, options: optionsFor({ threshold }, model.options, onWarning) },
      text,
      { ...request, ...tokenizing, inputFormat: 'jsonl', withRaw: true, needsPairs: true },
      write,
    );
    if (counts.lines > 0 && counts.annotated === 0) {
      throw new LexalignError(
        `${corpusName(text)}: no record has ${quote(spansColumn)}; --spans-column names their field`,
      );
    }
  });
}
