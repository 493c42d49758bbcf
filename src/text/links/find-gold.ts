// Gold that has its own tokens finds its lines by their text, so the corpus may gain, lose and move lines.
import { LexalignError, quote } from '../../errors.js';
import { numberedGold, type GoldFile, type GoldRow } from './gold.js';
import { spanOf } from './gold-lines.js';
import { hasLink, linksOfLine } from './links.js';
import { areSame, spellingOf, tokensAt, type TextCorpus, type TokenPair } from './pair-tokens.js';

/** The same gold, with the numbers that its pairs have in this corpus. */
export function findGold(file: GoldFile, corpus: TextCorpus, end = corpus.lines): GoldFile {
  const { name, at, offsets, tokens = [] } = file;
  const first = at === undefined ? end - spanOf(file) + 1 : at > 0 ? at : corpus.lines + at + 1;
  const rows = tokens.map((pair, entry): GoldRow => {
    const sure = linksOfLine(file.sure, entry);
    return {
      number: first + (offsets ? offsets[entry] : entry),
      links: Array.from(linksOfLine(file.possible, entry), (found) => [
        found,
        hasLink(sure, found),
      ]),
      tokens: pair ?? undefined,
    };
  });
  const named = Uint32Array.from(rows, ({ number }) => Math.max(0, number - 1));
  const there = tokensAt(corpus, named);
  const isThere = ({ tokens: pair }: GoldRow, k: number): boolean =>
    !pair || areSame(pair, there[k]) || spellingOf(pair) === spellingOf(there[k]);
  if (first > 0 && there.length === rows.length && rows.every(isThere))
    return { ...file, at: first, mayBeLast: false };

  const places = numbersOf(
    corpus,
    rows.flatMap(({ tokens: pair }) => (pair ? [pair] : [])),
  );
  const taken = new Map<number, number>();
  let drift = 0;
  const moved = rows.flatMap((row) => {
    if (!row.tokens) return row.links.length > 0 ? [row] : [];
    // A text may occur several times. Its lines are likely to have moved as the one before did.
    const cost = (number: number): number =>
      Math.abs(number - row.number - drift) +
      ((taken.get(number) ?? row.number) === row.number ? 0 : corpus.lines);
    const number = places.get(spellingOf(row.tokens))?.toSorted((a, b) => cost(a) - cost(b))[0];
    if (number === undefined) {
      const which = offsets
        ? `the pair of line ${row.number}`
        : `the pair in its line ${row.number - first + 1}`;
      throw new LexalignError(
        `${name}: ${which}, ${quote(row.tokens[0].join(' '))}, is not in the corpus; ` +
          'if its text has changed, take it out of the gold',
      );
    }
    drift = number - row.number;
    taken.set(number, row.number);
    return [{ ...row, number }];
  });
  return numberedGold(name, moved);
}

/** By the spelling of each of these pairs: the numbers, from 1, of the lines that have it. */
function numbersOf(corpus: TextCorpus, pairs: readonly TokenPair[]): Map<string, number[]> {
  const numbers = new Map(pairs.map((pair) => [spellingOf(pair), [] as number[]]));
  for (const { firstLine, lines } of corpus.partitions) {
    const own = Uint32Array.from({ length: lines }, (_, k) => firstLine + k);
    tokensAt(corpus, own).forEach((pair, k) => numbers.get(spellingOf(pair))?.push(own[k] + 1));
  }
  return numbers;
}
