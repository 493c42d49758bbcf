/** A run of bytes in a buffer. */
export interface Span {
  bytes: Buffer;
  start: number;
  end: number;
}

export function spanOf(text: string): Span {
  const bytes = Buffer.from(text);
  return { bytes, start: 0, end: bytes.length };
}

export type Separator = '|||' | 'tab';
/** The two sides of a line, or why it has none. */
export type Split = [source: Span, target: Span] | string;

/** How much of a file decides its separator. */
export const SAMPLE_BYTES = 2 ** 16;

const BAR = 0x7c;
const TAB = 0x09;

export function isBlank(byte: number): boolean {
  return byte === 0x20 || byte === TAB;
}

/** Tabs separate only if most lines have one and lack `|||`: either may also stand inside the text. */
export function detectSeparator(sample: Buffer): Separator {
  const lines = sample.toString('latin1').split('\n');
  const withBars = lines.filter((line) => line.includes('|||'));
  const withTabOnly = lines.filter((line) => !line.includes('|||') && line.trim().includes('\t'));
  return withTabOnly.length > withBars.length ? 'tab' : '|||';
}

export function splitLine(line: Span, separator: Separator): Split {
  return separator === 'tab' ? splitAtTab(line) : splitAtBars(line);
}

export function trim({ bytes, start, end }: Span): Span {
  while (start < end && isBlank(bytes[start])) start++;
  while (start < end && isBlank(bytes[end - 1])) end--;
  return { bytes, start, end };
}

function sides({ bytes, start, end }: Span, at: number, width: number): Split {
  return [
    { bytes, start, end: at },
    { bytes, start: at + width, end },
  ];
}

/** A `|||` that stands alone wins over any that touch other text. */
function splitAtBars(line: Span): Split {
  const { bytes, start, end } = line;
  let [alone, aloneAt, touching, touchingAt] = [0, 0, 0, 0];
  // Any three bars in a row cover one of every third byte.
  for (let probe = start + 2; probe < end; probe += 3) {
    if (bytes[probe] !== BAR) continue;
    let from = probe;
    while (from > start && bytes[from - 1] === BAR) from--;
    while (probe < end && bytes[probe] === BAR) probe++;
    if (probe - from !== 3) continue;
    if ((from === start || isBlank(bytes[from - 1])) && (probe === end || isBlank(bytes[probe]))) {
      [alone, aloneAt] = [alone + 1, from];
    } else {
      [touching, touchingAt] = [touching + 1, from];
    }
  }
  if (alone === 1) return sides(line, aloneAt, 3);
  if (alone === 0 && touching === 1) return sides(line, touchingAt, 3);
  return alone + touching === 0 ? 'no ||| separator' : 'more than one ||| separator';
}

function splitAtTab(line: Span): Split {
  const text = trim(line);
  const { bytes, start, end } = text;
  const at = start + bytes.subarray(start, end).indexOf(TAB);
  if (at < start) {
    return bytes.subarray(line.start, line.end).includes(TAB)
      ? 'an empty side'
      : 'no tab separator';
  }
  const target = trim({ bytes, start: at, end });
  if (bytes.subarray(target.start, end).includes(TAB)) return 'more than two tab-separated columns';
  return sides(text, at, 1);
}
