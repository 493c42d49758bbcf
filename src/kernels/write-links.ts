import { eachIndex } from '../arrays/each-index.js';
import type { Links } from '../links/links.js';
import { allocate, copyOut } from './wasm.js';

/** Gathers the links that the module writes for each line. `write` returns how many it wrote. */
export function writeLinks(
  lines: number,
  mostLinks: number,
  write: (line: number, pointer: number) => number,
): Links {
  const starts = new Uint32Array(lines + 1);
  const links = allocate(4 * mostLinks);
  eachIndex(0, lines, (line) => {
    starts[line + 1] = starts[line] + write(line, links + 4 * starts[line]);
  });
  return { starts, links: copyOut(links, new Uint32Array(starts[lines])) };
}
