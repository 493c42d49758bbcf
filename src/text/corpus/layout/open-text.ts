import { either, UsageError } from '../../../errors.js';
import { rowEnd } from '../../../runtime/files/cells.js';
import type { LineReader } from '../../../runtime/files/line-reader.js';
import { isConll, openConll } from './conll.js';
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
  /** Takes a token on each line for CoNLL, though it has no labels. */
  expectsConll?: boolean;
}

const XML_START = /^\s*<(\?xml\s+version\s*=|!--|!DOCTYPE\s|(\w+:)?(tmx|xliff|martif|tbx)[\s>])/i;

export async function openText(
  lines: LineReader,
  asked: Asked,
  opening: Opening,
): Promise<OpenText> {
  const { until } = opening;
  const sample = await lines.sample(until);
  const converted = asked.inputFormat ? undefined : await convert(lines, sample, asked, opening);
  if (converted) return { ...converted, sample: await converted.lines.sample('line') };
  const { layout, skipped = 0, sheet } = detectLayout(sample, asked);
  // A program on a pipe may wait for each line's answer. A stray quotation mark in its TSV must not hold that line back.
  if (sheet && (until === 'all' || sheet.delimiter !== '\t' || sample.join().includes('"')))
    lines.recordEnd = rowEnd(sheet.delimiter, sheet.width);
  let head = '';
  while (lines.number < skipped && (lines.next() || (await lines.refill())))
    head += `${lines.text()}\n`;
  lines.number = 0;
  return { lines, layout: { ...layout, head }, sample: sample.slice(skipped) };
}

/** A format whose lines are not pairs becomes JSON Lines. */
async function convert(
  lines: LineReader,
  sample: readonly string[],
  asked: Asked,
  { keepsXml = false, expectsConll = false }: Opening,
): Promise<Omit<OpenText, 'sample'> | undefined> {
  const hasXml = isXml(sample, asked.count);
  if (hasXml || isPo(sample)) {
    if (asked.count === 1)
      throw new UsageError(
        `${lines.name} has both sides; give it ${either('with -i', 'as { input }')}`,
      );
    if (hasXml) return (await import('./xml-lines.js')).openXml(lines, asked, keepsXml);
    return (await import('./po.js')).openPo(lines);
  }
  const isTable = (asked.columns ?? asked.idColumn ?? asked.header) !== undefined;
  return !isTable && isConll(sample, expectsConll) ? openConll(lines, sample, asked) : undefined;
}

/** Only comments stand before a catalogue's first entry. */
function isPo(sample: readonly string[]): boolean {
  const first = sample.find((line) => !/^\s*(#|$)/.test(line));
  return /^\s*msg(id|ctxt)\s+"(?:[^"\\]|\\.)*"\s*$/.test(first ?? '');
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
