// GIZA's A3 format has three lines for a pair: a header, the target, and each source word with the
// target positions that it generates, from 1.
import type { LineReader } from '../files/line-reader.js';

const HEADER = /^# Sentence pair \((\d+)\)/;
/** GIZA leaves out the pairs that it cannot use, but never so many in a row. */
const MOST_MISSING_PAIRS = 2 ** 20;
const BATCH_CHARACTERS = 2 ** 16;

export function isGiza(sample: readonly string[]): boolean {
  return HEADER.test(sample.find((line) => line.trim() !== '') ?? '');
}

/** Yields a line of `i-j` links for each pair. */
export async function* fromGiza(lines: LineReader): AsyncGenerator<Buffer, void> {
  const advance = async (): Promise<boolean> => lines.next() || lines.refill();
  let [text, last] = ['', 0];
  try {
    while (await advance()) {
      if (lines.isBlank()) continue;
      const number = Number(HEADER.exec(lines.text())?.[1]);
      if (Number.isNaN(number)) throw lines.error('it is not "# Sentence pair (N) …", as in A3');
      if (number <= last || number > last + MOST_MISSING_PAIRS)
        throw lines.error(
          `pair ${number} follows pair ${last}; merge mgiza's parts in order first`,
        );
      if (!(await advance()) || !(await advance()))
        throw lines.error(`pair ${number} is cut short`);
      text += `${'\n'.repeat(number - last - 1)}${linksOf(lines)}\n`;
      last = number;
      if (text.length < BATCH_CHARACTERS) continue;
      yield Buffer.from(text);
      text = '';
    }
    yield Buffer.from(text);
  } finally {
    await lines.close();
  }
}

/** Any token may be a word, even `({`, so they are taken in turn. */
function linksOf(lines: LineReader): string {
  const tokens: string[] = lines.text().match(/[^ \t\r]+/g) ?? [];
  const links: string[] = [];
  for (let [at, source] = [0, -1]; at < tokens.length; source++) {
    const end = tokens.indexOf('})', at + 2);
    const positions = tokens.slice(at + 2, end);
    if (tokens[at + 1] !== '({' || end < 0 || !positions.every((j) => /^[1-9]\d*$/.test(j)))
      throw lines.error('it is not "NULL ({ … }) word ({ … }) …", as in A3');
    if (source >= 0) for (const j of positions) links.push(`${source}-${Number(j) - 1}`);
    at = end + 1;
  }
  return links.join(' ');
}
