import type { Links } from './links.js';
import { inSpans } from '../../runtime/kernels/in-spans.js';
import { allocate, copyIn, copyOut } from '../../runtime/kernels/wasm.js';

/** Gathers the links that the module writes. `write` fills in a span of lines, and where each ends. */
export function writeLinks(
  lines: number,
  mostLinks: number,
  write: (from: number, to: number, starts: number, links: number) => void,
): Links {
  const starts = new Uint32Array(lines + 1);
  const startsPointer = copyIn(starts);
  const links = allocate(4 * mostLinks);
  inSpans(0, lines, (from, to) => write(from, to, startsPointer, links));
  copyOut(startsPointer, starts);
  return { starts, links: copyOut(links, new Uint32Array(starts[lines])) };
}
