// Links as text: one line per pair, with `i-j` for a link from source token i to target token j.
import { inSpans } from '../../runtime/kernels/in-spans.js';
import { allocate, copyIn, copyOut, wasm } from '../../runtime/kernels/wasm.js';
import type { Links } from './links.js';

const MAX_LINK_BYTES = 12;

/** `swapped` writes each link's target first. It frees the module's memory. */
export function formatLinks({ starts, links }: Links, order?: 'swapped'): Buffer {
  wasm.freeAll();
  const lineStarts = copyIn(starts);
  const first = copyIn(links);
  const text = allocate(MAX_LINK_BYTES * links.length + starts.length);
  let end = text;
  inSpans(0, starts.length - 1, (from, to) => {
    end = wasm.formatLines(from, to, lineStarts, first, order === 'swapped', end) >>> 0;
  });
  return copyOut(text, Buffer.allocUnsafeSlow(end - text));
}
