// Finds the paragraphs of plain text, and their sentences.
import segment from 'sentencex';
import type { Extent } from '../../text/corpus/tokenize.js';

/** A sentence, a line under `lines`, or a cue. */
export interface Sentence {
  /** On one line, with single spaces. */
  readonly text: string;
  /** From 0. Blank lines count under `lines`, and so do empty cues. */
  readonly number: number;
  /** Its place in the document's text. */
  readonly start: number;
  readonly end: number;
  readonly endsParagraph: boolean;
  /** When a cue appears and goes. */
  readonly seconds?: readonly [number, number];
}

export interface Document {
  /** For messages. */
  readonly name: string;
  readonly text: string;
  readonly sentences: readonly Sentence[];
}

const WIDE = String.raw`\p{sc=Han}\p{sc=Hira}\p{sc=Kana}ー\u3000-\u303f\uff01-\uff60`;
const UNSPACED = String.raw`[${WIDE}\p{sc=Thai}\p{sc=Lao}\p{sc=Khmr}\p{sc=Mymr}]`;
const WIDE_CHARACTERS = new RegExp(String.raw`[${WIDE}\p{sc=Hang}]`, 'gu');
/** A line's end stands for no space in a script that has none, or after a word's hyphen. */
const SEAMLESS = new RegExp(
  String.raw`(?<=${UNSPACED})\n(?=${UNSPACED})|(?<=\p{L}-)\n(?=\p{L})`,
  'gu',
);
const CLOSED = /[\p{Sentence_Terminal}:：…][\p{Pe}\p{Pf}\p{Pi}"']*$/u;
/** An item of a list, a heading or a row of a table. */
const OWN_LINE = /^([*•▪◦+-] |#+ |[|│]|\d{1,3}[.)] |(\d+\.){2,} )/;
const HAS_WORD = /[\p{L}\p{N}]/u;

export function onOneLine(text: string): string {
  const spaced = text.replace(/[\s\p{Cc}]+/gu, (space) => (space.includes('\n') ? '\n' : ' '));
  return spaced.replace(SEAMLESS, '').replaceAll('\n', ' ').trim();
}

export function* linesIn(text: string): Generator<Sentence> {
  for (const { start, end, number, isLast } of filledLines(text)) {
    const own = onOneLine(text.slice(start, end));
    if (own) yield { text: own, number, start, end, endsParagraph: isLast };
  }
}

export function* sentencesIn(text: string, language = 'en'): Generator<Sentence> {
  let number = 0;
  for (const [from, to] of paragraphsIn(text)) {
    // Unicode's rules would end a sentence at each line's end.
    const paragraph = text.slice(from, to).replace(/[\s\u0085]/g, ' ');
    let at = 0;
    for (const cut of cutsIn(paragraph, language)) {
      const start = from + at;
      const end = start + paragraph.slice(at, cut).trimEnd().length;
      const own = onOneLine(text.slice(start, end));
      if (HAS_WORD.test(own))
        yield { text: own, number: number++, start, end, endsParagraph: from + cut === to };
      at = cut;
    }
  }
}

interface Line {
  number: number;
  /** Without the spaces at its ends. */
  start: number;
  end: number;
  indent: number;
  /** Whether a blank line or the text's end follows. */
  isLast: boolean;
}

function* filledLines(text: string): Generator<Line> {
  let held: Line | undefined;
  let at = 0;
  for (let number = 0; at < text.length; number++) {
    const found = text.indexOf('\n', at);
    const line = text.slice(at, found < 0 ? undefined : found);
    const indent = line.length - line.trimStart().length;
    const isBlank = indent === line.length;
    if (held) yield { ...held, isLast: isBlank };
    held = isBlank
      ? undefined
      : { number, start: at + indent, end: at + line.trimEnd().length, indent, isLast: true };
    at += line.length + 1;
  }
  if (held) yield held;
}

/** A line's end also ends a paragraph, unless the text was wrapped there. Lines with no word, such as rules, are left out. */
function* paragraphsIn(text: string): Generator<Extent> {
  const wrap = wrapWidthOf(text);
  let held: (Line & { from: number }) | undefined;
  for (const line of filledLines(text)) {
    const own = text.slice(line.start, line.end);
    const goesOn =
      held && !held.isLast && isWrapped(text.slice(held.start, held.end), own, wrap - held.indent);
    if (held && !goesOn) yield [held.from, held.end];
    const from = held && goesOn ? held.from : line.start;
    held = goesOn || HAS_WORD.test(own) ? { ...line, from } : undefined;
  }
  if (held) yield [held.from, held.end];
}

function isWrapped(line: string, next: string, room: number): boolean {
  if (OWN_LINE.test(next) || /^[|│]/.test(line) || /^[-=+_─]{3}/.test(next)) return false;
  const firstWord = /^\S{1,30}/.exec(next)?.[0] ?? '';
  if (widthOf(line) + 1 + firstWord.length > 0.85 * room) return true;
  return /[\p{L},-]$/u.test(line) && /^\p{Ll}/u.test(next);
}

/** Text is wrapped if many lines stop within a sentence, at about one width. Otherwise this is Infinity. */
function wrapWidthOf(text: string): number {
  const widths: number[] = [];
  let inner = 0;
  for (const { start, end, indent, isLast } of filledLines(text)) {
    const line = text.slice(start, end);
    if (isLast || /^[|│]/.test(line) || !HAS_WORD.test(line)) continue;
    inner++;
    if (!CLOSED.test(line.slice(-4))) widths.push(indent + widthOf(line));
  }
  const usual = widths.sort((a, b) => a - b)[Math.floor(0.75 * widths.length)];
  const full = widths.filter((width) => Math.abs(width - usual) <= 0.2 * usual).length;
  return usual >= 20 && full > inner / 3 ? usual : Infinity;
}

function widthOf(line: string): number {
  return line.length + (line.match(WIDE_CHARACTERS)?.length ?? 0);
}

const segmenter = new Intl.Segmenter('en', { granularity: 'sentence' });
/** Segmenting takes time in the square of a text's length. No sentence gets longer than this. */
const WINDOW = 2000;

/** The end of each sentence, with the spaces after it. */
function* cutsIn(paragraph: string, language: string): Generator<number> {
  for (let from = 0; from < paragraph.length;) {
    const window = paragraph.slice(from, from + WINDOW);
    const cuts: number[] = [];
    for (const { index } of segmenter.segment(window)) {
      // With no space before it, Unicode gives an opening bracket to the sentence that has ended.
      const cut = /[(（[「『]/.test(window.charAt(index - 1)) ? index - 1 : index;
      if (endsSentence(window.slice(cuts.at(-1), cut), window.slice(cut), language)) cuts.push(cut);
    }
    if (from + WINDOW >= paragraph.length) cuts.push(window.length);
    else if (cuts.length === 0) cuts.push(window.lastIndexOf(' ') + 1 || window.search(/.$/u));
    for (const cut of cuts) yield from + cut;
    from += cuts[cuts.length - 1];
  }
}

/** Unicode's rules know every script, but no abbreviation. sentencex knows those, but is slow on long text. */
function endsSentence(before: string, after: string, language: string): boolean {
  const isNumbering = /^(\p{L}+[ .])?[\d.]+ *$/u.test(before) && /\.\d|^\d/.test(before);
  if (isNumbering || !HAS_WORD.test(before)) return false;
  // As in: "Go!" he said.
  if (/[!?][\p{Pe}\p{Pi}\p{Pf}"']* *$/u.test(before.slice(-20)) && /^(\p{Pf} |\p{Ll})/u.test(after))
    return false;
  const word = /[\p{L}\p{N}.]+\. +$/u.exec(before.slice(-20))?.[0];
  if (word === undefined) return true;
  return (
    !/^\p{Lu}\. /u.test(word) &&
    segment(language, word + after.slice(0, 20))[0].length <= word.length
  );
}
