// How often each two words are linked, and the lexical weights that follow (Koehn, Och and Marcu 2003, §4.4).
import { MAX_TOKENS, type Side } from '../../text/corpus/corpus.js';
import { NULL_WORD } from '../../text/corpus/vocabulary.js';
import { sourceOf, targetOf } from '../../text/links/links.js';
import type { LinkedLine } from './linked-lines.js';
import { MAX_PHRASE_LENGTH } from './options.js';
import type { PhrasePair } from './phrase-pair.js';

/** A word without a link counts as linked to NULL. */
export class WordLinks {
  private readonly totals: Record<Side, Float64Array>;
  /** Open addressing over (source, target, count). A count of 0 marks a free slot. */
  private slots = new Float64Array(3 * 1024);
  private size = 0;
  private readonly isLinked = [new Uint8Array(MAX_TOKENS), new Uint8Array(MAX_TOKENS)];
  private readonly sums = new Float64Array(MAX_PHRASE_LENGTH);
  private readonly linkCounts = new Uint8Array(MAX_PHRASE_LENGTH);

  constructor(sourceWords: number, targetWords: number) {
    this.totals = { source: new Float64Array(sourceWords), target: new Float64Array(targetWords) };
  }

  add({ source, target, links }: LinkedLine): void {
    const inSource = this.isLinked[0].fill(0, 0, source.length);
    const inTarget = this.isLinked[1].fill(0, 0, target.length);
    for (const link of links) {
      this.count(source[sourceOf(link)], target[targetOf(link)]);
      inSource[sourceOf(link)] = inTarget[targetOf(link)] = 1;
    }
    for (let i = 0; i < source.length; i++) if (!inSource[i]) this.count(source[i], NULL_WORD);
    for (let j = 0; j < target.length; j++) if (!inTarget[j]) this.count(NULL_WORD, target[j]);
  }

  /** lex(`side` | the other): the product over its words of the mean of w(word | a linked word). */
  lexicalWeight(pair: PhrasePair, side: Side): number {
    const { sums, linkCounts } = this;
    const isSource = side === 'source';
    const links = isSource ? pair.linksForSource : pair.links;
    const totals = isSource ? this.totals.target : this.totals.source;
    const length = isSource ? pair.m : pair.n;
    for (let k = 0; k < length; k++) sums[k] = linkCounts[k] = 0;
    for (let k = 0; k < links.length; k++) {
      const s = pair.sourceWord(links.source[k]);
      const t = pair.targetWord(links.target[k]);
      const at = isSource ? links.source[k] : links.target[k];
      sums[at] += this.countOf(s, t) / totals[isSource ? t : s];
      linkCounts[at]++;
    }
    let weight = 1;
    for (let k = 0; k < length; k++) {
      if (linkCounts[k] > 0) weight *= sums[k] / linkCounts[k];
      else if (isSource) weight *= this.countOf(pair.sourceWord(k), NULL_WORD) / totals[NULL_WORD];
      else weight *= this.countOf(NULL_WORD, pair.targetWord(k)) / totals[NULL_WORD];
    }
    return weight;
  }

  private countOf(s: number, t: number): number {
    return this.slots[slotOf(this.slots, s, t) + 2];
  }

  private count(s: number, t: number): void {
    this.totals.source[s]++;
    this.totals.target[t]++;
    const { slots } = this;
    const slot = slotOf(slots, s, t);
    if (slots[slot + 2]++ > 0) return;
    slots[slot] = s;
    slots[slot + 1] = t;
    if (++this.size > slots.length / 4) this.grow();
  }

  private grow(): void {
    const old = this.slots;
    const slots = (this.slots = new Float64Array(2 * old.length));
    for (let at = 0; at < old.length; at += 3) {
      if (old[at + 2] > 0) slots.set(old.subarray(at, at + 3), slotOf(slots, old[at], old[at + 1]));
    }
  }
}

function slotOf(slots: Float64Array, s: number, t: number): number {
  const mask = ((slots.length / 3) | 0) - 1;
  const hash = Math.imul(Math.imul(s, 0x9e3779b1) ^ t, 0x85ebca6b);
  for (let k = (hash ^ (hash >>> 15)) & mask; ; k = (k + 1) & mask) {
    if (slots[3 * k + 2] === 0 || (slots[3 * k] === s && slots[3 * k + 1] === t)) return 3 * k;
  }
}
