// Which brackets and quotation marks of a sentence belong together.

/** Each opening sign, with those that may close it. Languages turn their quotation marks every way. */
const CLOSERS = new Map(
  [
    ...['()）', '（）)', '[]］', '［］]', '{}', '【】', '〔〕', '〈〉', '《》', '「」', '『』'],
    ...['""”', '“”“"', '„“”"', '””', '«»', '»«»', '‹›', '›‹', '‘’', '‚‘’', "''"],
  ].map((signs) => [signs[0], signs.slice(1)]),
);
/** Inside a longer token, these are apostrophes. */
const APOSTROPHE = /['’‘]/;

export interface Brackets {
  /** For the gap before each token, and after the last: the innermost pair around it, or −1. */
  readonly around: Int32Array;
  /** For a token that is an opening sign and nothing else, the token that closes it. */
  readonly closerOf: ReadonlyMap<number, number>;
}

/** A sign without a partner is ordinary punctuation. */
export function bracketsIn(tokens: readonly string[]): Brackets {
  const open: { closers: string; at: number }[] = [];
  const pairs: [opens: number, closes: number][] = [];
  tokens.forEach((token, at) => {
    for (const sign of token) {
      if (token.length > 1 && APOSTROPHE.test(sign)) continue;
      const partner = open.findLastIndex(({ closers }) => closers.includes(sign));
      const closers = CLOSERS.get(sign);
      if (partner >= 0) pairs.push([open.splice(partner)[0].at, at]);
      else if (closers) open.push({ closers, at });
    }
  });
  const around = new Int32Array(tokens.length + 1).fill(-1);
  pairs.toReversed().forEach(([opens, closes], k) => around.fill(k, opens + 1, closes + 1));
  const alone = pairs.filter((pair) => pair.every((at) => tokens[at].length === 1));
  return { around, closerOf: new Map(alone) };
}
