// What each thread of a ThreadPool runs. These imports define all the kernels.
import './corpus/parse-batch.js';
import './em/remote-gold.js';
import './engine/share.js';
import './engine/table-part.js';
import './links/format.js';
import './models/registry.js';
import './threads/compressor.js';
import './trained/align-stream.js';
import './trained/link-text.js';
import './trained/train.js';
import { move, transferableSymbol, valueSymbol } from 'piscina';
import { mapArrays } from './arrays/arrays.js';
import { answer, type Message } from './threads/message.js';

/** The result's arrays move to the main thread without a copy. */
export default async function perform(message: Message): Promise<unknown> {
  const result = await answer(message);
  const buffers = new Set<ArrayBuffer>();
  mapArrays(result, ({ buffer }) => buffer instanceof ArrayBuffer && buffers.add(buffer));
  return move({ [transferableSymbol]: [...buffers], [valueSymbol]: result } as never);
}
