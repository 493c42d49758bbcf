import { UsageError } from '../../errors.js';
import { rowEnd } from '../../files/cells.js';
import type { LineReader } from '../../files/line-reader.js';
import { detectLayout } from './detect-layout.js';
import type { Asked, Layout } from './layout.js';

/** A file whose next line is its first pair's. */
export interface OpenText {
  readonly lines: LineReader;
  readonly layout: Layout;
  /** Its first lines below the header. */
  readonly sample: readonly string[];
}

export interface Opening {
  /** Whether to wait for `all` of the sample, or only for one `line`. */
  until: 'all' | 'line';
  /** Gives each unit of a memory its own XML. */
  keepsXml?: boolean;
}

const XML_START = /^\s*<(\?xml\s+version\s*=|!--|!DOCTYPE\s|(\w+:)?(tmx|xliff|martif|tbx)[\s>])/i;

export async function openText(
  lines: LineReader,
  asked: Asked,
  { until, keepsXml = false }: Opening,
): Promise<OpenText> {
  const sample = await lines.sample(until);
  if (!asked.inputFormat && isXml(sample, asked.count)) {
    if (asked.count === 1) throw new UsageError(`${lines.name} has both sides; give it with -i`);
    const xml = await (await import('./xml-lines.js')).openXml(lines, asked, keepsXml);
    return { ...xml, sample: await xml.lines.sample('line') };
  }
  const { layout, skipped = 0, sheet } = detectLayout(sample, asked);
  // One who waits for each line's answer must not be kept waiting by a quotation mark.
  if (sheet && (until === 'all' || sheet.delimiter !== '\t' || sample.join().includes('"')))
    lines.recordEnd = rowEnd(sheet.delimiter, sheet.width);
  let head = '';
  while (lines.number < skipped && (lines.next() || (await lines.refill())))
    head += `${lines.text()}\n`;
  lines.number = 0;
  return { lines, layout: { ...layout, head }, sample: sample.slice(skipped) };
}

/** A corpus of sentences about XML may start as XML does. A test set in `<seg>` lines has one side. */
function isXml(sample: readonly string[], sides: number): boolean {
  const start = sample.slice(0, 100).join('\n');
  if (
    !XML_START.test(start) ||
    (/\|\|\||\S\t+</.test(sample[0].slice(0, 200)) && !/<(tmx|xliff)\s/.test(sample[0]))
  )
    return false;
  return sides === 2 || /<(\w+:)?(tmx|xliff|martif|tbx)\s/.test(start);
}
