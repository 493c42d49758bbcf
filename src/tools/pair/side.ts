// One language's sentences, from all its documents, in the form that the search reads.
import type { Side } from '../../text/corpus/corpus.js';
import { tokenizerOf } from '../../text/corpus/tokenize.js';
import { stemByScript, withoutPoints } from '../../table/scripts.js';
import type { Document, Sentence } from './split.js';

/** From the first sentence up to, and without, the second. */
export type Range = readonly [from: number, to: number];
export type Both<T> = Record<Side, T>;

export interface SideText {
  readonly sentences: readonly Sentence[];
  readonly documents: readonly Range[];
  /** Sentence k has the `stems` from `starts[k]` to `starts[k + 1]`. */
  readonly starts: Uint32Array;
  readonly stems: Uint32Array;
  /** The number of characters before each sentence. */
  readonly characters: Float64Array;
  /** How often each stem occurs. */
  readonly counts: Uint32Array;
}

const STEM_LETTERS = 5;
/** More stems than this say nothing new about a sentence, and would make training slow. */
export const MOST_STEMS = 200;
const UNSPACED = String.raw`\p{sc=Thai}\p{sc=Lao}\p{sc=Khmr}\p{sc=Mymr}\p{sc=Hira}`;
/** A Han character, a word in katakana, a stretch of a script without spaces, any other word, a number or a mark. */
const PIECES = new RegExp(
  String.raw`\p{sc=Han}|[\p{sc=Kana}ー]+|[${UNSPACED}]+|(?:(?![\p{sc=Han}\p{sc=Kana}${UNSPACED}])[\p{L}\p{M}])+|\p{N}+|\S`,
  'gu',
);
const IS_UNSPACED = new RegExp(`^[${UNSPACED}]`, 'u');
const wordsIn = tokenizerOf({});

/** Numbers the stems of both sides together, so that a name or a figure has one id. */
export class Stems {
  private readonly ids = new Map<string, number>();
  private readonly byPiece = new Map<string, number[]>();

  get size(): number {
    return this.ids.size;
  }

  idsIn(text: string): number[] {
    const ids: number[] = [];
    for (const piece of text.match(PIECES) ?? []) {
      let own = this.byPiece.get(piece);
      if (!own) this.byPiece.set(piece, (own = stemsOf(piece).map((stem) => this.add(stem))));
      for (const id of own) ids.push(id);
    }
    return ids;
  }

  private add(stem: string): number {
    if (!this.ids.has(stem)) this.ids.set(stem, this.ids.size);
    return this.ids.get(stem) ?? 0;
  }
}

function stemsOf(piece: string): string[] {
  if (IS_UNSPACED.test(piece))
    return wordsIn(piece).map(({ start, end }) => piece.slice(start, end));
  const plain = withoutPoints(
    piece
      .toLowerCase()
      .normalize('NFKD')
      .replace(/[\u0300-\u036f]/g, ''),
  );
  if (/^\p{N}/u.test(plain)) return [plain];
  return [stemByScript(plain.replace('。', '.').replace(/[“”„«»「」]/, '"'), STEM_LETTERS)];
}

export function sidesOf(documents: Both<readonly Document[]>, stems: Stems): Both<SideText> {
  const [source, target] = [documents.source, documents.target].map((own) => number(own, stems));
  const counted = (side: typeof source): SideText => {
    const counts = new Uint32Array(stems.size);
    for (const stem of side.stems) counts[stem]++;
    return { ...side, counts };
  };
  return { source: counted(source), target: counted(target) };
}

function number(documents: readonly Document[], stems: Stems): Omit<SideText, 'counts'> {
  const sentences = documents.flatMap((document) => document.sentences);
  const starts = new Uint32Array(sentences.length + 1);
  const characters = new Float64Array(sentences.length + 1);
  const ids: number[] = [];
  sentences.forEach(({ text }, k) => {
    starts[k + 1] = ids.push(...stems.idsIn(text).slice(0, MOST_STEMS));
    characters[k + 1] = characters[k] + text.replaceAll(' ', '').length;
  });
  let end = 0;
  const ranges = documents.map((own): Range => [end, (end += own.sentences.length)]);
  return { sentences, documents: ranges, starts, stems: Uint32Array.from(ids), characters };
}

export function stemsIn({ stems, starts }: SideText, [from, to]: Range): Uint32Array {
  return stems.subarray(starts[from], starts[to]);
}

export function lengthOf({ characters }: SideText, [from, to]: Range): number {
  return characters[to] - characters[from];
}
