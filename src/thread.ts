// What each thread of a ThreadPool runs. These imports define all the kernels.
import './text/corpus/parse-batch.js';
import './training/copy-lines.js';
import './training/engine/share.js';
import './training/engine/table-part.js';
import './models/registry.js';
import './runtime/threads/compressor.js';
import './aligner/align-stream.js';
import './aligner/link-text.js';
import './aligner/train.js';
import './aligner/whole-shards.js';
import { move, transferableSymbol, valueSymbol } from 'piscina';
import { mapArrays } from './runtime/arrays/arrays.js';
import { answer, type Message } from './runtime/threads/message.js';

/** The result's arrays move to the main thread without a copy. */
export default async function perform(message: Message): Promise<unknown> {
  const result = await answer(message);
  const buffers = new Set<ArrayBuffer>();
  mapArrays(result, ({ buffer }) => buffer instanceof ArrayBuffer && buffers.add(buffer));
  return move({ [transferableSymbol]: [...buffers], [valueSymbol]: result } as never);
}
