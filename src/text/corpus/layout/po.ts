// Turns the entries of a gettext catalogue into lines of `[msgid, msgstr, msgctxt]`.
import { isUtf8 } from 'node:buffer';
import { po, type GetTextTranslations } from 'gettext-parser';
import iconv from 'iconv-lite';
import { errorMessage } from '../../../errors.js';
import { LineReader } from '../../../runtime/files/line-reader.js';
import { NAME_THE_ENCODING, NOT_VALID } from '../skipped-lines.js';
import { PAIRS, type Layout } from './layout.js';

const STRING = /^\s*(msg\w+(\[\d+\])?\s*)?"(?:[^"\\]|\\.)*"\s*$/s;

export async function openPo(file: LineReader): Promise<{ lines: LineReader; layout: Layout }> {
  const entries = entriesIn(file);
  const first = (await entries.next()).value;
  async function* lines(): AsyncGenerator<Buffer, void> {
    if (first) yield linesOf(first);
    for await (const entry of entries) yield linesOf(entry);
  }
  const language = (first?.headers as Partial<GetTextTranslations['headers']> | undefined)
    ?.Language;
  const madeFrom = { format: 'PO', sides: ['msgid', language || 'msgstr'] } as const;
  return { lines: new LineReader(file.name, lines()), layout: { ...PAIRS, madeFrom } };
}

/** Entries are parsed one at a time, since a whole catalogue would lose their order. */
async function* entriesIn(file: LineReader): AsyncGenerator<GetTextTranslations, undefined> {
  let entry: Buffer[] = [];
  let hasTranslation = false;
  let charset = '';
  const take = (lastLine: number): GetTextTranslations => {
    const bytes = Buffer.concat(entry);
    const firstLine = lastLine - entry.length + 1;
    entry = [];
    hasTranslation = false;
    charset ||= /charset=([\w-]+)/.exec(bytes.toString('latin1'))?.[1] ?? 'utf-8';
    const isDeclared = !/^utf/i.test(charset) && iconv.encodingExists(charset);
    if (!isUtf8(bytes) && !isDeclared)
      throw file.error(`an entry has ${NOT_VALID}; ${NAME_THE_ENCODING}`, firstLine);
    const text = isUtf8(bytes) ? bytes.toString() : iconv.decode(bytes, charset);
    // The parser would read on from a string that is not closed, and say nothing.
    const broken = text
      .split('\n')
      .findIndex((line) => !/^\s*(#|$)/.test(line) && !STRING.test(line));
    if (broken >= 0)
      throw file.error('broken PO: a string has a quote too few or too many', firstLine + broken);
    try {
      return po.parse(text);
    } catch (error) {
      throw file.error(
        `broken PO: ${errorMessage(error).replace(/^.*?: | at line .*/g, '')}`,
        firstLine,
      );
    }
  };
  while (file.next() || (await file.refill())) {
    const line = file.text();
    if (hasTranslation && /^\s*(#|msgid|msgctxt)/.test(line)) yield take(file.number - 1);
    hasTranslation ||= /^\s*(#~\s*)?msgstr/.test(line);
    entry.push(Buffer.concat([file.bytes.subarray(file.start, file.end), Buffer.from('\n')]));
  }
  yield take(file.number);
}

/** A plural gives a second pair. A translation that is missing or fuzzy is marked by a null. */
function linesOf({ translations }: GetTextTranslations): Buffer {
  const entries = Object.values(translations).flatMap((context) => Object.values(context));
  const lines = entries.flatMap(
    ({ msgid, msgid_plural: plural, msgstr = [], msgctxt, comments }) => {
      if (msgid === '') return [];
      const isFuzzy = /\bfuzzy\b/.test(comments?.flag ?? '');
      return (plural && msgstr.length > 1 ? [msgid, plural] : [msgid]).map(
        (source, k) =>
          `${JSON.stringify([isFuzzy || !msgstr[k] ? null : source, msgstr[k], msgctxt])}\n`,
      );
    },
  );
  return Buffer.from(lines.join(''));
}
