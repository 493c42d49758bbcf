import { decodeText, encodeText, type Encoding } from '../../../runtime/files/platform.js';
import { ABSENT } from '../skipped-lines.js';

/** The bytes `[start, end)` of a buffer. */
export interface Span {
  bytes: Uint8Array;
  start: number;
  end: number;
}

export function spanOf(text: string): Span {
  const bytes = encodeText(text);
  return { bytes, start: 0, end: bytes.length };
}

export function textOf({ bytes, start, end }: Span, encoding?: Encoding): string {
  return decodeText(bytes, start, end, encoding);
}

/** One line of a batch, whose `bounds` hold each line's start and end. */
export function spanAt(
  { bytes, bounds }: { bytes: Uint8Array; bounds: Uint32Array },
  line: number,
): Span {
  return { bytes, start: bounds[2 * line], end: bounds[2 * line + 1] };
}

/** The two sides of a line, or why it has none. */
type Split = [source: Span, target: Span] | string;

const BAR = 0x7c;
const TAB = 0x09;
const SPACE = 0x20;

export function isBlank(byte: number): boolean {
  return byte === SPACE || byte === TAB;
}

export function splitLine(line: Span, separator: '|||' | 'tab'): Split {
  return separator === 'tab' ? splitAtTab(line) : splitAtBars(line);
}

export function trim({ bytes, start, end }: Span): Span {
  while (start < end && isBlank(bytes[start])) start++;
  while (start < end && isBlank(bytes[end - 1])) end--;
  return { bytes, start, end };
}

export function isEmpty({ bytes, start, end }: Span): boolean {
  while (start < end && isBlank(bytes[start])) start++;
  return start === end;
}

/** One space after the bars is the separator's, so that places in a side count from its text. */
function sides({ bytes, start, end }: Span, at: number): Split {
  return [
    { bytes, start, end: at },
    { bytes, start: at + 3 + Number(at + 3 < end && bytes[at + 3] === SPACE), end },
  ];
}

/** A `|||` that stands alone wins over any that touch other text. */
function splitAtBars(line: Span): Split {
  const { bytes, start, end } = line;
  let alone = 0;
  let aloneAt = 0;
  let touching = 0;
  let touchingAt = 0;
  // Any three bars in a row cover one of every third byte.
  for (let probe = start + 2; probe < end; probe += 3) {
    if (bytes[probe] !== BAR) continue;
    let from = probe;
    while (from > start && bytes[from - 1] === BAR) from--;
    while (probe < end && bytes[probe] === BAR) probe++;
    if (probe - from !== 3) continue;
    if ((from === start || isBlank(bytes[from - 1])) && (probe === end || isBlank(bytes[probe]))) {
      alone = alone + 1;
      aloneAt = from;
    } else {
      touching = touching + 1;
      touchingAt = from;
    }
  }
  if (alone === 1) return sides(line, aloneAt);
  if (alone === 0 && touching === 1) return sides(line, touchingAt);
  return alone + touching === 0 ? 'no ||| separator' : 'more than one ||| separator';
}

function splitAtTab(line: Span): Split {
  const { bytes, start, end } = trim(line);
  const at = start + bytes.subarray(start, end).indexOf(TAB);
  if (at < start) {
    return bytes.subarray(line.start, line.end).includes(TAB) ? ABSENT.side : 'no tab separator';
  }
  const target = trim({ bytes, start: at, end });
  if (bytes.indexOf(TAB, target.start) >>> 0 < end) return 'more than two tab-separated columns';
  const withSpaces = (from: number): number => {
    while (from > line.start && bytes[from - 1] === SPACE) from--;
    return from;
  };
  return [
    { bytes, start: withSpaces(start), end: at },
    { bytes, start: withSpaces(target.start), end },
  ];
}
