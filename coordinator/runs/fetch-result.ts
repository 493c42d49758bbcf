import { createReadStream } from 'node:fs';
import { stat } from 'node:fs/promises';
import { status } from '@grpc/grpc-js';
import { CHUNK_BYTES } from '../../proto/chunks.js';
import type { Chunk, ResultRequest } from '../../proto/generated.js';
import { invalid, RpcError } from '../../proto/rpc-error.js';
import { noteShortLived } from '../../src/arrays/shared-memory.js';
import { quote } from '../../src/errors.js';
import type { Parts } from '../parts.js';

const RESULT_FILES = ['links', 'model', 'result'];

export async function* fetchResult(
  { runs, metrics }: Parts,
  { run: id, file, offset }: ResultRequest,
): AsyncGenerator<Partial<Chunk>, void> {
  if (!RESULT_FILES.includes(file)) throw invalid(`a run has no file named ${quote(file)}`);
  const run = runs.named(id);
  const { state } = run.facts;
  if (state !== 'done') throw new RpcError(status.FAILED_PRECONDITION, `run ${id} is ${state}`);
  const { size } = await stat(run.pathOf(file)).catch(() => {
    throw new RpcError(status.NOT_FOUND, `run ${id} kept no ${file}`);
  });
  if (offset > size) throw invalid(`the file has only ${size} bytes`);
  const stream = createReadStream(run.pathOf(file), { start: offset, highWaterMark: CHUNK_BYTES });
  for await (const data of stream as AsyncIterable<Buffer>) {
    metrics.countBytes('downloads', data.length);
    noteShortLived(data.length);
    yield { size, data };
  }
}
