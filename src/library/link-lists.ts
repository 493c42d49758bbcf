// Gold, symmetrisation, scoring and projection for links held as plain lists.
import { LexalignError, plural, UsageError } from '../errors.js';
import { parseOption, wholeNumbers } from '../runtime/options/option.js';
import {
  numberedGold,
  readGoldIfGiven,
  type GoldFile,
  type GoldLine,
  type GoldOptions,
  type GoldRow,
} from '../text/links/gold.js';
import {
  link,
  LinksBuilder,
  listOfLine,
  MAX_POSITION,
  type Link,
  type Links,
} from '../text/links/links.js';
import { scoresOf, type Scores } from '../text/links/score.js';
import { SYMMETRIZE, symmetrize as merge, type Heuristic } from '../text/links/symmetrize.js';
import {
  checkOptions,
  type Linked,
  type ProjectOptions,
  type Side,
} from '../tools/project/sentence.js';
import { projectSpans, type Moved, type Span } from '../tools/project/spans.js';
import { respelled } from './option-names.js';

const INDEXES = wholeNumbers(0, 2 ** 32 - 2);

type LinkList = readonly Readonly<Link>[];

/** One pair's reference links. Sure links count as possible ones too. */
export interface GoldAlignment {
  sure: LinkList;
  possible?: LinkList;
}

/** Reference links for the pair at `index`, from 0. */
export interface PlacedAlignment extends GoldAlignment {
  index: number;
}

/** From a list, or from the path of a file. */
export async function goldFrom(
  name: string,
  given: string | Iterable<PlacedAlignment> | undefined,
  options?: GoldOptions,
): Promise<GoldFile | undefined> {
  if (given === undefined || typeof given === 'string') return readGoldIfGiven(given, options);
  const byNumber = new Map<number, GoldRow>();
  for (const { index, sure, possible = [] } of given) {
    if (!INDEXES.holds(index) || byNumber.has(index + 1) || !Array.isArray(sure))
      throw new UsageError(
        `each entry of ${name} needs an index of its own, from 0, and sure links`,
      );
    const marked = (list: LinkList, isSure: boolean): GoldLine =>
      Array.from(linksOf([list]).links, (found) => [found, isSure]);
    const links = [...marked(sure, true), ...marked(possible, false)];
    byNumber.set(index + 1, { number: index + 1, links });
  }
  const { trustLinks, isPartial } = options ?? {};
  return { ...numberedGold(name, [...byNumber.values()]), trustLinks, isPartial };
}

function linksOf(lines: readonly LinkList[]): Links {
  const builder = new LinksBuilder();
  for (const line of lines) {
    for (const positions of line) {
      if (!positions.every((at) => Number.isInteger(at) && at >= 0 && at <= MAX_POSITION)) {
        throw new LexalignError(
          `link ${positions.join('-')} is not two positions from 0 to ${MAX_POSITION}`,
        );
      }
      builder.add(link(...positions));
    }
    builder.endLine();
  }
  return builder.take();
}

/** Merges one pair's links from the two directions. Both are source-target. */
export function symmetrize(forward: LinkList, reverse: LinkList, heuristic?: Heuristic): Link[] {
  const checked = respelled(() => parseOption('symmetrize', SYMMETRIZE, heuristic));
  return listOfLine(merge(linksOf([forward]), linksOf([reverse]), checked), 0);
}

/** Scores the links of some pairs against the gold of the same pairs. */
export function evaluate(links: readonly LinkList[], gold: readonly GoldAlignment[]): Scores {
  if (links.length !== gold.length) {
    throw new LexalignError(
      `there are links for ${plural(links.length, 'pair')} but gold for ${gold.length}`,
    );
  }
  const reference = {
    sure: linksOf(gold.map(({ sure }) => sure)),
    possible: linksOf(gold.map(({ sure, possible = [] }) => [...sure, ...possible])),
  };
  return scoresOf(reference, linksOf(links));
}

/** For each span of one side, its place in the other, or null if it has none. */
export function project<const S extends Span>(
  pair: readonly [Side, Side],
  alignment: Linked,
  spans: readonly S[],
  options: ProjectOptions = {},
): Moved<S>[] {
  respelled(() => checkOptions(options));
  return projectSpans(pair, alignment, spans, options).spans;
}
