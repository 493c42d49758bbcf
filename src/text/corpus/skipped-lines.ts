// Counts the lines that cannot be used, by cause.
import { either, LexalignError, mention, plural } from '../../errors.js';
import { MAX_TOKENS } from './corpus.js';

const LINES_NAMED = 5;
const MOST_UNREADABLE = 0.1;

/** The causes for which a line has been understood, and has no pair to give. Any other makes it unreadable. */
export const ABSENT = {
  text: 'no text',
  side: 'an empty side',
  twin: 'an id that the target lacks',
  translation: 'a unit that is marked as not translated',
  range: 'a <range>, or a verse that one continues',
  header: 'the header again',
  room: `more than ${MAX_TOKENS} tokens on a side`,
};
export const NOT_VALID = 'bytes that are not valid in its encoding';
export const NAME_THE_ENCODING = `${mention('encoding')} names another, such as windows-1252`;

export interface Fault {
  readonly cause: string;
  count: number;
  /** Where the first few are: a line's number from 1, and its file's name if there are several. */
  readonly first: (number | string)[];
}

export function addFault(all: Fault[], cause: string, count: number, places: Fault['first']): void {
  const fault =
    all.find((known) => known.cause === cause) ?? all[all.push({ cause, count: 0, first: [] }) - 1];
  fault.count += count;
  fault.first.push(...places.slice(0, LINES_NAMED - fault.first.length));
}

/** As in "2 lines with an empty side (lines 4, 9)". */
function describe({ cause, count, first }: Fault): string {
  const list = `${first.join(', ')}${count > first.length ? ', …' : ''}`;
  return `${plural(count, 'line')} with ${cause} (line${count > 1 ? 's' : ''} ${list})`;
}

export function adviceFor(...causes: string[]): string {
  return causes.includes(NOT_VALID) ? `; ${NAME_THE_ENCODING}` : '';
}

export interface Judging {
  maxUnreadable?: number;
  onWarning?: (message: string) => void;
  /** Whether the lines must have a pair among them: `always`, or unless there are no lines. */
  needsPairs?: boolean | 'always';
  /** False for an output that has no line for each pair. */
  writesLines?: boolean;
}

/** Refuses a corpus with too many unreadable lines, and warns of those that it skips. */
export function judgeLines(
  name: string,
  { lines, faults }: { lines: number; faults: readonly Fault[] },
  { maxUnreadable = MOST_UNREADABLE, needsPairs, writesLines = true, onWarning }: Judging,
): void {
  const total = (some: readonly Fault[]): number => some.reduce((sum, { count }) => sum + count, 0);
  const list = (some: readonly Fault[]): string =>
    some.map(describe).join(' and ') + adviceFor(...some.map(({ cause }) => cause));
  if (total(faults) === lines && (needsPairs === 'always' || (needsPairs && lines > 0))) {
    throw new LexalignError(
      `${name}: no usable sentence pair; ${lines === 0 ? 'the input is empty' : `found ${list(faults)}`}\n` +
        `Give "source ||| target" lines ${either('with -i', 'as { input }')}, one file per side ` +
        `${either('with -s and -t', 'as { source, target }')}, or a table with ${mention('columns')}.`,
    );
  }
  const unreadable = faults.filter(({ cause }) => !Object.values(ABSENT).includes(cause));
  const share = total(unreadable) / lines;
  if (share > maxUnreadable) {
    throw new LexalignError(
      `${name}: ${Math.round(100 * share)}% of the lines cannot be read: ${list(unreadable)}\n` +
        `To skip them, give ${mention('maxUnreadable', Math.ceil(100 * share) / 100)}`,
    );
  }
  const effect = writesLines ? '; each gives an empty output line' : '';
  for (const fault of faults)
    onWarning?.(`${name}: skipped ${describe(fault)}${effect}${adviceFor(fault.cause)}`);
}
