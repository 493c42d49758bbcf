import { UsageError } from '../../errors.js';
import { rowEnd } from '../../files/cells.js';
import type { InputOptions } from '../../files/input.js';
import { LineReader } from '../../files/line-reader.js';
import { detectLayout, type Asked } from './detect-layout.js';
import { layoutOptionsOf, PAIRS, type Layout, type LayoutOptions } from './layout.js';

export interface TextOptions extends InputOptions, LayoutOptions {
  /** @internal Hears what a file has before its first pair or after its last, as it is written. */
  onFrame?: (text: string, file: number, place: 'head' | 'tail') => void;
}

/** A file whose next line is its first pair's. */
export interface OpenText {
  readonly lines: LineReader;
  readonly layout: Layout;
}

const XML_START = /^\s*<(\?xml\s|!--|!DOCTYPE\s+(tmx|xliff)|(\w+:)?(tmx|xliff)[\s>])/i;

/** `side` is given for a file of one side. It waits for `all` of its sample, or for one `line`. */
export async function openText(
  lines: LineReader,
  side: number | undefined,
  options: TextOptions,
  until: 'all' | 'line',
): Promise<OpenText> {
  const { columns, ...others } = layoutOptionsOf(options);
  const asked: Asked = {
    ...{ ...others, name: lines.name },
    count: side === undefined ? 2 : 1,
    columns: side === undefined ? columns : columns?.slice(side, side + 1),
  };
  const sample = await lines.sample(until);
  if (!asked.inputFormat && isXml(sample, side)) {
    if (side !== undefined) throw new UsageError(`${lines.name} has both sides; give it with -i`);
    const { unitLines } = await import('./xml-units.js');
    const { onFrame } = options;
    const units = unitLines(lines.rest(), asked, onFrame && ((xml) => onFrame(xml, 0, 'tail')));
    return { lines: new LineReader(lines.name, units), layout: { ...PAIRS, hasXml: true } };
  }
  const { layout, skipped = 0, spansLines, warning } = detectLayout(sample, asked);
  if (warning) options.onWarning?.(warning);
  lines.recordEnd = spansLines && rowEnd(spansLines);
  let head = '';
  while (lines.number < skipped && (lines.next() || (await lines.refill())))
    head += `${lines.text()}\n`;
  lines.number = 0;
  options.onFrame?.(head, side ?? 0, 'head');
  return { lines, layout };
}

function isXml(sample: readonly string[], side?: number): boolean {
  const start = sample.slice(0, 100).join('\n');
  if (!XML_START.test(start) || start.split('\n', 1)[0].slice(0, 200).includes('|||')) return false;
  return /<(\w+:)?(tmx|xliff)\s/.test(start) || (side === undefined && !/\|\|\||\S\t/.test(start));
}
