import { displayName } from '../runtime/files/input.js';
import { withOutput } from '../runtime/files/output.js';
import { refuseOverwrite } from '../runtime/files/overwrite.js';
import { CHECKED_LINES, type FitOptions } from '../text/links/fit.js';
import { formatLinks } from '../text/links/format.js';
import type { SideOrder } from '../text/links/gold.js';
import { visitLinkFiles } from '../text/links/link-files.js';
import { invert, lineCount, linksOfLine } from '../text/links/links.js';
import { Misreading, swapped } from '../text/links/misreading.js';
import { TokenSlips } from '../text/links/slips.js';
import { symmetrize, type Heuristic } from '../text/links/symmetrize.js';

export interface SymmetrizeRequest extends FitOptions {
  heuristic: Heuristic;
  output: string;
  /** By default the source comes first, except in GIZA's format, and the links must bear that out. */
  reverseOrder?: SideOrder;
}

const CHECKED_LINKS = 10_000;

export async function symmetrizeFiles(
  paths: [forward: string, reverse: string],
  { heuristic, output, reverseOrder, trustLinks, onWarning }: SymmetrizeRequest,
): Promise<void> {
  // If both are standard input, their lines take turns.
  refuseOverwrite([...new Set(paths)], [output]);
  let misreading: Misreading | undefined;
  let checked = 0;
  let lines = 0;
  const slips = new TokenSlips({ onlyWarns: true });
  await withOutput(output, async (file) => {
    await visitLinkFiles(paths, ([forward, given], readers) => {
      const isSwapped = reverseOrder ? reverseOrder === 'target-source' : readers.at(-1)?.isGiza;
      const reverse = isSwapped ? invert(given) : given;
      if (!reverseOrder && !trustLinks && checked < CHECKED_LINKS) {
        const other = isSwapped ? 'source-target' : 'target-source';
        const message = `${displayName(paths[1])} seems to be written ${other}; --reverse-order ${other} reads it so`;
        (misreading ??= new Misreading(swapped, message)).add(forward, reverse);
        checked += forward.links.length;
      }
      for (let k = 0; !trustLinks && k < lineCount(forward) && lines < CHECKED_LINES; k++)
        slips.add(lines++, linksOfLine(reverse, k), linksOfLine(forward, k));
      return file.write(formatLinks(symmetrize(forward, reverse, heuristic)));
    });
    misreading?.warn(onWarning);
    const claim = `${paths.map(displayName).join(' and ')} seem to count different tokens`;
    slips.judge(claim, 'Align both directions with the same flags for raw text.', onWarning);
  });
}
