// The commands of the atools program.
import { LexalignError, UsageError } from '../../errors.js';
import type { Output } from '../../runtime/files/output.js';
import { formatLinks } from '../../text/links/format.js';
import { visitLinkFiles } from '../../text/links/link-files.js';
import { invert, lineCount, listOfLine, type Link, type Links } from '../../text/links/links.js';
import { HEURISTICS, symmetrize, type Heuristic } from '../../text/links/symmetrize.js';
import { sixDigits } from '../../aligner/lexicon-formats.js';

const UNARY: Partial<Record<string, (links: Links) => Uint8Array | string>> = {
  convert: formatLinks,
  invert: (links) => formatLinks(invert(links)),
  display: (links) =>
    Array.from({ length: lineCount(links) }, (_, line) => drawGrid(listOfLine(links, line))).join(
      '',
    ),
};

export const ATOOLS_COMMANDS = [...Object.keys(UNARY), 'fmeasure', ...HEURISTICS].sort();

export async function atools(command: string, paths: string[], output: Output): Promise<void> {
  const unary = UNARY[command];
  if (paths.length !== (unary ? 1 : 2)) {
    throw new UsageError(
      `${command} takes ${unary ? 'one file, with -i' : 'two files, with -i and -j'}`,
    );
  }
  if (command === 'fmeasure') return output.write(await fMeasure(paths));
  await visitLinkFiles(paths, ([first, second]) =>
    output.write(
      unary ? unary(first) : formatLinks(symmetrize(first, second, command as Heuristic)),
    ),
  );
}

/** The first file holds the links found, and the second the reference. */
async function fMeasure(paths: string[]): Promise<string> {
  let found = 0;
  let wanted = 0;
  let matches = 0;
  await visitLinkFiles(paths, ([first, second]) => {
    found += first.links.length;
    wanted += second.links.length;
    matches += symmetrize(first, second, 'intersect').links.length;
  });
  if (found === 0 || wanted === 0)
    throw new LexalignError(`${paths[found === 0 ? 0 : 1]}: no links`);
  const [p, r, f] = [matches / found, matches / wanted, (2 * matches) / (found + wanted)].map(
    sixDigits,
  );
  return `P: ${p}\nR: ${r}\nF: ${f}\n`;
}

/** A row per source position, framed by the last digit of each position. The links follow. */
function drawGrid(links: Link[]): string {
  const [rows, columns] = [0, 1].map(
    (side) => links.reduce((most, at) => Math.max(most, at[side]), 0) + 1,
  );
  const grid = Array.from({ length: rows }, () => Buffer.alloc(columns, '.'));
  for (const [i, j] of links) grid[i].write('*', j);
  const ruler = ` ${Array.from({ length: columns }, (_, j) => j % 10).join('')}`;
  const body = grid.map((row, i) => `${i % 10}${row.toString()}${i % 10}`);
  return [ruler, ...body, ruler, '', links.map((at) => at.join('-')).join(' '), ''].join('\n');
}
