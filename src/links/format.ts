// Links as text: one line per pair, with `i-j` for a link from source token i to target token j.
import { quote } from '../errors.js';
import type { LineReader } from '../files/line-reader.js';
import { inSpans } from '../kernels/in-spans.js';
import { defineKernel } from '../kernels/kernel.js';
import { allocate, copyIn, copyOut, wasm } from '../kernels/wasm.js';
import { link, MAX_POSITION, type Links, type LinksBuilder } from './links.js';

const [SPACE, DASH, ZERO, NINE] = Buffer.from(' -09');
const MAX_LINK_BYTES = 12;

/** `swapped` writes each link's target first. It frees the module's memory. */
export function formatLinks({ starts, links }: Links, order?: 'swapped'): Buffer {
  wasm.freeAll();
  const [lineStarts, first] = [copyIn(starts), copyIn(links)];
  const text = allocate(MAX_LINK_BYTES * links.length + starts.length);
  let end = text;
  inSpans(0, starts.length - 1, (from, to) => {
    end = wasm.formatLines(from, to, lineStarts, first, order === 'swapped', end) >>> 0;
  });
  return copyOut(text, Buffer.allocUnsafeSlow(end - text));
}

export const formatOnThread = defineKernel('format-links', (_: null, links: Links): Uint8Array =>
  formatLinks(links),
);

/** Calls `visit` for each link on the current line. `i?j` and `ipj` are possible links, not sure ones. */
export function visitLinks(
  lines: LineReader,
  visit: (link: number, sure: boolean) => void,
  tokens = linkField(lines.text()).split(/[ \t]+/),
): void {
  for (const token of tokens) {
    if (token === '') continue;
    const match = /^(\d+)([-?pP])(\d+)$/.exec(token);
    if (!match) throw lines.error(`${quote(token)} is not a link such as 3-4`);
    visit(checkedLink(lines, Number(match[1]), Number(match[3])), match[2] === '-');
  }
}

/** Adds the current line to `builder`. */
export function readLinks(lines: LineReader, builder: LinksBuilder): void {
  if (!readPlainLinks(lines, builder)) visitLinks(lines, (found) => builder.add(found));
  builder.endLine();
}

const plainLinks: number[] = [];

/** Takes a line of nothing but `i-j` between single spaces, without making a string of each. */
function readPlainLinks({ bytes, start, end }: LineReader, builder: LinksBuilder): boolean {
  let count = 0;
  for (let at = start, source = 0, wantsTarget = false; at < end; at++) {
    let [number, digits] = [0, 0];
    for (; at < end && bytes[at] >= ZERO && bytes[at] <= NINE; at++, digits++) {
      number = 10 * number + bytes[at] - ZERO;
    }
    const endsWell = wantsTarget
      ? at === end || bytes[at] === SPACE
      : at + 1 < end && bytes[at] === DASH;
    if (digits === 0 || number > MAX_POSITION || !endsWell) return false;
    if (wantsTarget) plainLinks[count++] = link(source, number);
    [source, wantsTarget] = [number, !wantsTarget];
  }
  for (let k = 0; k < count; k++) builder.add(plainLinks[k]);
  return true;
}

export function checkedLink(lines: LineReader, source: number, target: number): number {
  if (Math.max(source, target) > MAX_POSITION) {
    throw lines.error(`link ${source}-${target} is past the limit of position ${MAX_POSITION}`);
  }
  return link(source, target);
}

/** Scores may follow the links after `|||`, and `source ||| target |||` may come before them. */
function linkField(line: string): string {
  const fields = line.split('|||');
  if (fields.length === 1 || (fields.length <= 3 && /^[\d\s-]*$/.test(fields[0]))) return fields[0];
  return fields[Math.min(2, fields.length - 1)];
}
