// One pair as a grid: source words down the side, and target words along the top.
import { sourceOf, targetOf } from '../../text/links/links.js';
import { html, isolated, type Content, type Html } from './html.js';

export interface AlignedPair {
  /** From 0. */
  line: number;
  source: string[];
  target: string[];
  links: number[];
  gold?: { sure: number[]; possible: number[] };
}

export const VERDICTS = {
  link: 'link',
  correct: 'correct',
  wrong: 'wrong',
  missed: 'sure link, missed',
  possible: 'possible link, not needed',
};
export type Verdict = keyof typeof VERDICTS;

const RIGHT_TO_LEFT =
  /[\p{sc=Arabic}\p{sc=Hebrew}\p{sc=Syriac}\p{sc=Thaana}\p{sc=Nko}\p{sc=Adlam}\p{sc=Rohg}\p{sc=Samr}\p{sc=Mand}]/u;
/** Above a column these words stand upright, where all others lie on their side. */
const UPRIGHT = /^[\p{scx=Han}\p{scx=Hira}\p{scx=Kana}\p{scx=Hang}\p{scx=Yi}\p{scx=Bopo}]{1,12}$/u;

function verdictsOf({ links, gold }: AlignedPair): Map<number, Verdict> {
  const verdicts = new Map<number, Verdict>();
  for (const link of gold?.possible ?? []) verdicts.set(link, 'possible');
  for (const link of gold?.sure ?? []) verdicts.set(link, 'missed');
  for (const link of links) {
    const judged = verdicts.has(link) ? 'correct' : 'wrong';
    verdicts.set(link, gold ? judged : 'link');
  }
  return verdicts;
}

export function countErrors(pair: AlignedPair): number {
  return [...verdictsOf(pair).values()].filter((v) => v === 'wrong' || v === 'missed').length;
}

/** Only the marked cells are elements, so that a long pair costs no more than its links. */
export function alignmentGrid(pair: AlignedPair): Html {
  const { source, target } = pair;
  const marks = [...verdictsOf(pair)].map(([link, verdict]) => {
    const [i, j] = [sourceOf(link), targetOf(link)];
    const title = `${i}-${j} ${VERDICTS[verdict]}\n${source[i]}\n${target[j]}`;
    const place = `grid-area: ${i + 1} / ${j + 1}`;
    return html`<i class="${verdict}" style="${place}" role="img" title="${title}"></i>`;
  });
  const words = (tokens: string[]): Html[] =>
    tokens.map((token) => {
      const stance = UPRIGHT.test(token) ? 'upright' : 'sideways';
      return html`<span class="${stance}" title="${token}">${isolated(token)}</span>`;
    });
  const sentence = (tokens: string[]): Html =>
    html`<p class="sentence" dir="${directionOf(tokens)}">
      ${tokens.map((token, k) => [k > 0 && ' ', contained(token)])}
    </p>`;
  const size = `--rows: ${source.length}; --columns: ${target.length}`;
  return html`${sentence(source)}${sentence(target)}
    <div class="scroll" dir="${directionOf(target)}">
      <div class="grid" style="${size}">
        <div class="top">
          <div class="side"></div>
          <div><div class="target">${words(target)}</div></div>
        </div>
        <div>
          <div class="side"><div class="source">${words(source)}</div></div>
          <div><div class="cells">${marks}</div></div>
        </div>
      </div>
    </div>`;
}

/** Isolates a token that has a direction mark, which would otherwise reorder the tokens after it. */
function contained(token: string): Content {
  return /\p{Bidi_Control}/u.test(token) ? html`<bdi class="contained">${token}</bdi>` : token;
}

/** By a vote of the words, since the first may be a foreign name. */
function directionOf(tokens: string[]): 'ltr' | 'rtl' {
  const words = tokens.filter((token) => /\p{L}/u.test(token));
  const votes = words.filter((word) => RIGHT_TO_LEFT.test(word)).length;
  return votes > 0 && 2 * votes >= words.length ? 'rtl' : 'ltr';
}
