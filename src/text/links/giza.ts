// GIZA's A3 format has three lines for a pair: a header, the target, and each source word with the
// target positions that it generates, from 1.
import type { LineReader } from '../../runtime/files/line-reader.js';
import { exp } from '../../runtime/kernels/math.js';
import type { Link } from './links.js';

const HEADER = /^# Sentence pair \((\d+)\)/;
/** GIZA leaves out the pairs that it cannot use, but never this many in a row. */
const MOST_MISSING_PAIRS = 2 ** 20;
const BATCH_CHARACTERS = 2 ** 16;

export function isGiza(sample: readonly string[]): boolean {
  return HEADER.test(sample.find((line) => line.trim() !== '') ?? '');
}

/** Yields a line of `i-j` links for each pair. */
export async function* fromGiza(lines: LineReader): AsyncGenerator<Buffer, void> {
  const advance = async (): Promise<boolean> => lines.next() || lines.refill();
  let text = '';
  let last = 0;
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

/** A pair as one direction sees it: its links go from `given` to `generated`. No token has a space. */
export interface GizaPair {
  given: readonly string[];
  generated: readonly string[];
  links: readonly Link[];
  logProbability?: number;
}

/** The three lines of the pair that has this `number`, from 1. NULL gets the tokens with no link. */
export function gizaLines(number: number, pair: GizaPair): string {
  const { given, generated, links, logProbability = 0 } = pair;
  const tablets = given.map((): number[] => []);
  for (const [i, j] of links) tablets[i].push(j);
  const linked = new Set(tablets.flat());
  const unlinked = [...generated.keys()].filter((j) => !linked.has(j));
  const cept = (word: string, tablet: number[]): string =>
    `${word} ({ ${tablet.map((j) => `${j + 1} `).join('')}}) `;
  return (
    `# Sentence pair (${number}) source length ${given.length} target length ${generated.length} ` +
    `alignment score : ${spellProbability(logProbability)}\n` +
    `${generated.map((word) => `${word} `).join('')}\n` +
    `${cept('NULL', unlinked)}${given.map((word, i) => cept(word, tablets[i])).join('')}\n`
  );
}

/** A long pair's probability is too small for a double, so its digits come from the logarithm. */
function spellProbability(logarithm: number): string {
  if (logarithm === 0) return '1';
  const power = Math.floor(logarithm / Math.LN10);
  const [digits, carry] = exp(logarithm - power * Math.LN10)
    .toExponential(4)
    .split('e');
  return `${digits}e${power + Number(carry)}`;
}

/** Takes the batches of one file in turn, each numbered from 1, and numbers their pairs through. */
export function pairNumberer(): (batch: Uint8Array) => Uint8Array {
  let pairs = 0;
  return (batch) => {
    const text = Buffer.from(batch.buffer, batch.byteOffset, batch.length).toString('latin1');
    const renumber = (_: string, rest: string): string => `# Sentence pair (${++pairs}${rest}`;
    return Buffer.from(text.replace(/# Sentence pair \(\d+((?:[^\n]*\n){3})/g, renumber), 'latin1');
  };
}
