import { createReadStream } from 'node:fs';
import { stat } from 'node:fs/promises';
import { status } from '@grpc/grpc-js';
import { CHUNK_BYTES } from '../../proto/chunks.js';
import type { Chunk, ResultRequest } from '../../proto/generated.js';
import { invalid, RpcError } from '../../proto/rpc-error.js';
import { quote } from '../../src/errors.js';
import { noteShortLived } from '../../src/runtime/arrays/shared-memory.js';
import { linesIn } from '../../src/tools/studies/links-file.js';
import type { Parts } from '../parts.js';
import type { Run } from './run.js';
import { RESULT_FILES } from './run.js';

export async function* fetchResult(
  { runs, corpora, metrics }: Parts,
  { run: id, file, offset }: ResultRequest,
): AsyncGenerator<Partial<Chunk>, void> {
  const isJob = file === 'job';
  if (!isJob && !RESULT_FILES.includes(file))
    throw invalid(`a run has no file named ${quote(file)}`);
  const run = runs.named(id);
  const { state } = run.facts;
  if (!isJob && state !== 'done')
    throw new RpcError(status.FAILED_PRECONDITION, `run ${id} is ${state}`);
  const { size } = await stat(run.pathOf(file)).catch(() => {
    throw new RpcError(status.NOT_FOUND, `run ${id} kept no ${file}`);
  });
  const { sizes } = run.facts;
  if (!isJob && !(sizes ? size === sizes[file] : await looksWhole(run, file, size, corpora))) {
    throw new RpcError(
      status.DATA_LOSS,
      `${run.pathOf(file)} is damaged: it has not the length that it was written with`,
    );
  }
  if (offset > size) throw invalid(`the file has only ${size} bytes`);
  const stream = createReadStream(run.pathOf(file), { start: offset, highWaterMark: CHUNK_BYTES });
  for await (const data of stream as AsyncIterable<Buffer>) {
    metrics.countBytes('downloads', data.length);
    noteShortLived(data.length);
    yield { size, data };
  }
}

/** For a run of a release that kept no sizes. Any other result is one record, whose reader checks it. */
async function looksWhole(
  run: Run,
  file: string,
  size: number,
  { files }: Parts['corpora'],
): Promise<boolean> {
  if (file !== 'links') return size > 0;
  const { corpus, pairs } = run.facts;
  const found = (await linesIn(run.pathOf(file))) ?? -1;
  const lines = await files.linesOf(corpus);
  return lines === undefined ? found >= pairs : found === lines;
}
