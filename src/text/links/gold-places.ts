// The lines of a corpus, or of a file of links, that some gold may be meant for.
import { LexalignError, plural } from '../../errors.js';
import type { GoldFile } from './gold.js';
import { spanOf, type Gold } from './gold-lines.js';
import type { Links } from './links.js';

export interface Place {
  readonly gold: Gold;
  /** What to say if this place is taken. */
  readonly warning?: string;
}

/** The corpus, or the file of links, in which gold is to be placed. */
export interface Room {
  readonly name: string;
  readonly lines: number;
  /** Where gold without a place of its own ends. */
  readonly end?: number;
  /** How many of the last lines are blank. */
  readonly blankLines?: number;
}

/** The first place is the one that the gold names. The others are tried if the gold plainly does not fit there. */
export function placesOf(file: GoldFile, room: Room): Place[] {
  const { at, name, sure, possible, offsets, mayBeLast } = file;
  const { lines, blankLines = 0, end = lines } = room;
  const from = (firstLine: number, links = { sure, possible }): Gold => ({
    ...links,
    firstLine,
    ...(offsets && { offsets }),
  });
  const count = spanOf(file);
  const firstLine = at === undefined ? end - count : at > 0 ? at - 1 : lines + at;
  const places: Place[] = [{ gold: from(firstLine) }];
  if (mayBeLast) {
    const warning = `${name} fits the lines from ${end - count + 1}, not those that it names, and is placed there; FILE@LINE says where it starts`;
    places.push({ gold: from(end - count), warning });
  }
  const filled = offsets ? count : possible.starts.indexOf(possible.links.length);
  if (filled < count) {
    const cut = { sure: firstLines(sure, filled), possible: firstLines(possible, filled) };
    const warning = `${name} ends in ${plural(count - filled, 'blank line')}, taken for no pair's`;
    places.push({ gold: from(at === undefined ? end - filled : firstLine, cut), warning });
  }
  if (at === undefined && end === lines && blankLines > 0) {
    const warning = `${room.name} ends in ${plural(blankLines, 'blank line')}, and ${name} is placed before that`;
    places.push({ gold: from(firstLine - blankLines), warning });
  }
  const inside = places.filter(
    ({ gold }) => gold.firstLine >= 0 && gold.firstLine + spanOf(gold) <= lines,
  );
  if (inside.length > 0) return inside;
  throw new LexalignError(
    offsets || mayBeLast
      ? `${name} has links for line ${firstLine + count}, but ${room.name} has ${plural(lines, 'line')}`
      : `${name} has ${plural(count, 'line')}, which do not fit in the ${plural(lines, 'line')} of ` +
          `${room.name}${at === undefined ? '' : ` from line ${at}`}`,
  );
}

function firstLines(all: Links, count: number): Links {
  return { starts: all.starts.slice(0, count + 1), links: all.links };
}
