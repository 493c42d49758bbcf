import { spanOf, type Span } from './partitioner.js';

let segmenter: Intl.Segmenter | undefined;

/** Segmenting takes time in the square of a text's length, so long runs go in pieces. */
const RUNS = /[^\s]{1,500}/gu;

function textOf({ bytes, start, end }: Span): string {
  return bytes.toString('utf8', start, end);
}

/** Unicode's word boundaries. The locale is fixed, so the user's own cannot change a result. */
export function tokensOf(text: string): string[] {
  const words = (segmenter ??= new Intl.Segmenter('en', { granularity: 'word' }));
  return (text.match(RUNS) ?? []).flatMap((run) =>
    /^[a-z]+$/i.test(run) ? run : Array.from(words.segment(run), ({ segment }) => segment),
  );
}

export function tokenize(pair: readonly [Span, Span]): [Span, Span] {
  const [source, target] = pair.map((side) => spanOf(tokensOf(textOf(side)).join(' ')));
  return [source, target];
}

const SAMPLE_PAIRS = 200;
/** A word with a comma or a sentence's last mark stuck to it, or a long run of an unspaced script. */
const UNTOKENIZED =
  /\p{L}{2}[,;](\s|$)|\p{L}{2}[.!?]\s*$|[\p{sc=Han}\p{sc=Hiragana}]{8}|\p{sc=Thai}{25}/u;

/** Warns once if most of the first sentences on either side look untokenised. */
export class UntokenizedCheck {
  private pairs = 0;
  private readonly suspects = [0, 0];

  constructor(
    private readonly name: string,
    private readonly warn?: (message: string) => void,
  ) {}

  add(pair: readonly [Span, Span]): void {
    if (this.pairs >= SAMPLE_PAIRS) return;
    pair.forEach((side, k) => (this.suspects[k] += Number(UNTOKENIZED.test(textOf(side)))));
    if (++this.pairs === SAMPLE_PAIRS) this.report();
  }

  finish(): void {
    if (this.pairs < SAMPLE_PAIRS) this.report();
  }

  private report(): void {
    if (Math.max(...this.suspects) <= this.pairs / 2) return;
    this.warn?.(`${this.name}: the text looks untokenised; --tokenize splits it into words`);
  }
}
