// What each thread of a ThreadPool runs. These imports define all the kernels.
import './engine/share.js';
import './engine/table-part.js';
import './models/registry.js';
import { move, transferableSymbol, valueSymbol } from 'piscina';
import { mapArrays } from './arrays/arrays.js';
import { answer, type Message } from './threads/message.js';

/** The result's arrays move to the main thread without a copy. */
export default function perform(message: Message): unknown {
  const result = answer(message);
  const buffers = new Set<ArrayBuffer>();
  mapArrays(result, ({ buffer }) => buffer instanceof ArrayBuffer && buffers.add(buffer));
  return move({ [transferableSymbol]: [...buffers], [valueSymbol]: result } as never);
}
