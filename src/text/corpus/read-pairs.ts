// From a batch's lines to the two sides of each pair.
import { mention } from '../../errors.js';
import { isUtf8 } from 'node:buffer';
import { encodeText } from '../../runtime/files/platform.js';
import { MAX_TOKENS } from './corpus.js';
import { fieldsOf, type Fields, type Text } from './layout/fields.js';
import type { Layout } from './layout/layout.js';
import { isBlank, isEmpty, spanOf, textOf, type Span } from './layout/separator.js';
import { joinTokens, rawSideOf, spacedWords, withoutMarks, type RawLine } from './raw-side.js';
import { ABSENT, NOT_VALID } from './skipped-lines.js';
import { RANGE, type TextBatch } from './text-batches.js';
import type { Column } from './text-column.js';
import { tokenizerOf, type Tokenizer, type Tokenizing } from './tokenize.js';

/** The tokens that the model sees, between spaces, or else why the line cannot be used. */
export type ReadPair = RawLine & ({ seen: readonly Span[]; fault?: undefined } | { fault: string });

/** In UTF-8 read as Latin-1: a stray carriage return, a range, or what may be an invisible mark. */
const ODD =
  /\r(?!\n)|< ?range|\\u|\xc2\xad|\xd8\x9c|\xe2\x80[\x8b-\x8f\xaa-\xae]|\xe2\x81|\xef\xbb\xbf/g;
const LINES_PER_STRING = 128;
const [LF, CR] = [0x0a, 0x0d];
/** The first byte of a no-break space. */
const NO_BREAK_LEAD = 0xc2;
const QUOTES_NOTE = `quotes around a whole side are taken for a spreadsheet’s; ${mention('inputFormat', 'plain')} reads them as text`;
const RETURN_NOTE =
  'a token has a carriage return inside, which ends no line there; a file has one kind of line end';
const SPACE_NOTE = `a token has a no-break space inside, which does not end it; ${mention('tokenize')} splits there`;

/** What is inferred on the way is added to `notes`. */
export function pairReader(
  { columns, layouts, standsAlone, asBytes }: TextBatch,
  tokenizing: Tokenizing,
  notes = new Set<string>(),
): (line: number) => ReadPair {
  const tokenizer = tokenizing.tokenize ? tokenizerOf(tokenizing) : undefined;
  const files = columns.map(({ bytes }) =>
    Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length),
  );
  const spanAt = (k: number, line: number): Span => {
    const { bounds } = columns[k];
    return { bytes: files[k], start: bounds[2 * line], end: bounds[2 * line + 1] };
  };
  // Few lines need a closer look, and searching the whole batch for them is far quicker.
  const isOdd = new Uint8Array(columns[0].bounds.length / 2);
  files.forEach((bytes, k) => markOddLines(bytes, columns[k].bounds, isOdd));
  const isValid = asBytes ?? files.every((bytes) => isUtf8(bytes));
  const arePlain = !tokenizer && isValid && layouts.every(isOneSide);

  const fieldsAt = (line: number): Fields => {
    const first = fieldsOf(spanAt(0, line), layouts[0]);
    if (files.length === 1) return first;
    const span = spanAt(1, line);
    const second = fieldsOf(span, layouts[1]);
    const lacksTwin = layouts[1].id && first.id !== undefined && isEmpty(span);
    return {
      texts: [...first.texts, ...second.texts],
      id: first.id ?? second.id,
      fault: first.fault ?? (lacksTwin ? ABSENT.twin : second.fault),
      wasQuoted: first.wasQuoted ?? second.wasQuoted,
    };
  };
  const rangesAt = (line: number): number =>
    isOdd[line] && !asBytes ? fieldsAt(line).texts.filter(isRange).length : 0;
  /** A verse that goes on in the next line on one side only is no translation of the other. */
  const isContinued = (line: number): boolean => {
    do line++;
    while (rangesAt(line) === 2);
    return rangesAt(line) === 1;
  };

  return (line) => {
    const next = Math.min(line + 1, isOdd.length - 1);
    if (arePlain && !isOdd[line] && !isOdd[next])
      return checked({ id: undefined, seen: [spanAt(0, line), spanAt(1, line)] });
    const { texts, id, fault, wasQuoted } = fieldsAt(line);
    if (!isValid && files.some((_, k) => !isUtf8(bytesOf(spanAt(k, line)))))
      return { id, fault: NOT_VALID };
    if (fault !== undefined) return { id, fault };
    if (rangesAt(line) > 0 || (isOdd[next] && !standsAlone && isContinued(line)))
      return { id, fault: ABSENT.range };
    if (wasQuoted) notes.add(QUOTES_NOTE);
    const isSpaced = !isOdd[line] && !wasQuoted && layouts.every(({ kind }) => kind === 'lines');
    const sides = tokenizer || isSpaced ? texts : texts.map((side) => spaced(side, notes));
    return pairOf(sides, { id, mayHaveMarks: isOdd[line] > 0 && !asBytes }, tokenizing, tokenizer);
  };
}

/** It makes short strings, since Node keeps a long one outside the heap until the next full collection. */
function markOddLines(bytes: Buffer, bounds: Column['bounds'], isOdd: Uint8Array): void {
  for (let first = 0; first < isOdd.length; first += LINES_PER_STRING) {
    const start = bounds[2 * first];
    const text = bytes.toString('latin1', start, bounds.at(2 * (first + LINES_PER_STRING)));
    let line = first;
    for (const { index } of text.matchAll(ODD)) {
      while (bounds[2 * line + 1] <= start + index) line++;
      isOdd[line] = 1;
    }
  }
}

function isRange(side: Text): boolean {
  return 'bytes' in side && !isEmpty(side) && textOf(side).replace(RANGE, '').trim() === '';
}

function bytesOf({ bytes, start, end }: Span): Uint8Array {
  return bytes.subarray(start, end);
}

function isOneSide(layout: Layout): boolean {
  return layout.kind === 'lines' && !layout.separator && !layout.id && !layout.quotes;
}

/** The same for pairs whose sides are apart already. */
export function givenPairReader(
  pairs: readonly (readonly Text[])[],
  tokenizing: Tokenizing,
  notes: Set<string>,
): (line: number) => ReadPair {
  const tokenizer = tokenizing.tokenize ? tokenizerOf(tokenizing) : undefined;
  return (line) => {
    const texts = tokenizer ? pairs[line] : pairs[line].map((side) => spaced(side, notes));
    return pairOf(texts, { mayHaveMarks: true }, tokenizing, tokenizer);
  };
}

/** Without a `tokenizer`, the texts must be `spaced`. */
function pairOf(
  texts: readonly Text[],
  { id, mayHaveMarks }: Pick<RawLine, 'id'> & { mayHaveMarks: boolean },
  tokenizing: Tokenizing,
  tokenizer?: Tokenizer,
): ReadPair {
  const visible = (sides: readonly Span[]): readonly Span[] =>
    mayHaveMarks ? sides.map((side) => spanOf(withoutMarks(textOf(side)))) : sides;
  if (!tokenizer) return checked({ id, seen: visible(texts as Span[]) });
  const both = texts.map((text) => rawSideOf(text, tokenizer, tokenizing));
  if (both.some(({ raw }) => raw.tokens.length > MAX_TOKENS)) return { id, fault: ABSENT.room };
  return checked({
    id,
    seen: visible(both.map(({ seen }) => seen)),
    sides: both.map(({ raw }) => raw),
  });
}

/** A line feed is a space, and so is a carriage return at either end of a token. */
function spaced(side: Text, notes: Set<string>): Span {
  if (!('bytes' in side)) return spanOf(joinTokens(side));
  const bytes = bytesOf(side);
  if (bytes.includes(NO_BREAK_LEAD) && /\p{L}\u00a0\p{L}/u.test(textOf(side)))
    notes.add(SPACE_NOTE);
  if (!bytes.includes(CR) && !bytes.includes(LF)) return side;
  const text = textOf(side, 'latin1');
  const joined = spacedWords(text)
    .map(({ start, end }) => text.slice(start, end))
    .join(' ');
  if (joined.includes('\r')) notes.add(RETURN_NOTE);
  return { bytes: encodeText(joined, 'latin1'), start: 0, end: joined.length };
}

function checked(pair: RawLine & { seen: readonly Span[] }): ReadPair {
  const fault = faultOf(pair.seen[0]) ?? faultOf(pair.seen[1]);
  return fault === undefined ? pair : { id: pair.id, fault };
}

function faultOf(side: Span): string | undefined {
  if (isEmpty(side)) return ABSENT.side;
  return hasMoreTokens(side, MAX_TOKENS) ? ABSENT.room : undefined;
}

function hasMoreTokens({ bytes, start, end }: Span, limit: number): boolean {
  if (end - start <= 2 * limit) return false;
  let count = 0;
  for (let at = start; at < end; at++) {
    if (!isBlank(bytes[at]) && (at === start || isBlank(bytes[at - 1]))) count++;
  }
  return count > limit;
}
