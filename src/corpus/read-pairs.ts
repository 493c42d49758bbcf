// From a batch's lines to the two sides of each pair.
import { encodeText } from '../files/platform.js';
import { MAX_TOKENS } from './corpus.js';
import { fieldsOf, type Fields, type Text } from './layout/fields.js';
import type { Layout } from './layout/layout.js';
import { isBlank, isEmpty, spanOf, textOf, type Span } from './layout/separator.js';
import { joinTokens, rawSideOf, spacedWords, type RawLine } from './raw-side.js';
import type { TextBatch } from './text-batches.js';
import { tokenizerOf, type Tokenizer, type Tokenizing } from './tokenize.js';

/** The tokens that the model sees, between spaces, or else why the line cannot be used. */
export type ReadPair = RawLine & ({ seen: readonly Span[]; fault?: undefined } | { fault: string });

const [LF, CR] = [0x0a, 0x0d];
/** The first byte of a no-break space. */
const NO_BREAK_LEAD = 0xc2;
const QUOTES_NOTE =
  'quotes around a whole side are taken for a spreadsheet’s; --input-format plain reads them as text';
const RETURN_NOTE =
  'a token has a carriage return inside, which ends no line there; a file has one kind of line end';

const SPACE_NOTE =
  'a token has a no-break space inside, which does not end it; --tokenize splits there';

/** Lines must be asked for in order. What is inferred on the way is added to `notes`. */
export function pairReader(
  { columns, layouts, matchesIds }: TextBatch,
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
  // Taking such lines apart would add a twentieth to the time of reading.
  if (!tokenizer && layouts.every(isOneSide) && !files.some((text) => text.includes(CR)))
    return (line) => checked({ id: undefined, seen: [spanAt(0, line), spanAt(1, line)] });

  const readers = files.map((text, k) => {
    let nextReturn = -1;
    return (line: number): Fields => {
      const span = spanAt(k, line);
      const fields = fieldsOf(span, layouts[k]);
      if (fields.wasQuoted) notes.add(QUOTES_NOTE);
      if (tokenizer) return fields;
      if (nextReturn < span.start) nextReturn = text.indexOf(CR, span.start) >>> 0;
      if (nextReturn >= span.end && layouts[k].kind === 'lines' && !fields.wasQuoted) return fields;
      return { ...fields, texts: fields.texts.map((side) => spaced(side, notes)) };
    };
  });
  return (line) => {
    const first = readers[0](line);
    const second = readers.length > 1 ? readers[1](line) : undefined;
    const id = first.id ?? second?.id;
    const fault = first.fault ?? second?.fault;
    if (fault !== undefined) return { id, fault };
    if (matchesIds && first.id !== second?.id) return { id, fault: 'another id on each side' };
    const texts = second ? [first.texts[0], second.texts[0]] : first.texts;
    return pairOf(texts, id, tokenizing, tokenizer);
  };
}

function isOneSide(layout: Layout): boolean {
  return layout.kind === 'lines' && !layout.separator && !layout.id && !layout.quotes;
}

/** Likewise, for pairs whose sides are apart already. */
export function givenPairReader(
  pairs: readonly (readonly Text[])[],
  tokenizing: Tokenizing,
  notes: Set<string>,
): (line: number) => ReadPair {
  const tokenizer = tokenizing.tokenize ? tokenizerOf(tokenizing) : undefined;
  return (line) => {
    const texts = tokenizer ? pairs[line] : pairs[line].map((side) => spaced(side, notes));
    return pairOf(texts, undefined, tokenizing, tokenizer);
  };
}

/** Without a `tokenizer`, the texts must be `spaced`. */
function pairOf(
  texts: readonly Text[],
  id: RawLine['id'],
  tokenizing: Tokenizing,
  tokenizer?: Tokenizer,
): ReadPair {
  if (!tokenizer) return checked({ id, seen: texts as Span[] });
  const both = texts.map((text) => rawSideOf(text, tokenizer, tokenizing));
  if (both.some(({ raw }) => raw.tokens.length > MAX_TOKENS)) return { id, fault: TOO_LONG };
  return checked({ id, seen: both.map(({ seen }) => seen), sides: both.map(({ raw }) => raw) });
}

/** A line feed is a space, and so is a carriage return at either end of a token. */
function spaced(side: Text, notes: Set<string>): Span {
  if (!('bytes' in side)) return spanOf(joinTokens(side));
  const bytes = side.bytes.subarray(side.start, side.end);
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

const TOO_LONG = `more than ${MAX_TOKENS} tokens on a side`;

function checked(pair: RawLine & { seen: readonly Span[] }): ReadPair {
  const fault = faultOf(pair.seen[0]) ?? faultOf(pair.seen[1]);
  return fault === undefined ? pair : { id: pair.id, fault };
}

function faultOf(side: Span): string | undefined {
  if (isEmpty(side)) return 'an empty side';
  return hasMoreTokens(side, MAX_TOKENS) ? TOO_LONG : undefined;
}

function hasMoreTokens({ bytes, start, end }: Span, limit: number): boolean {
  if (end - start <= 2 * limit) return false;
  let count = 0;
  for (let at = start; at < end; at++) {
    if (!isBlank(bytes[at]) && (at === start || isBlank(bytes[at - 1]))) count++;
  }
  return count > limit;
}
