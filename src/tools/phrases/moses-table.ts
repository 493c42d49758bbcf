// source ||| target ||| p(s|t) lex(s|t) p(t|s) lex(t|s) ||| links ||| c(t) c(s) c(s, t)
import type { Side } from '../../text/corpus/corpus.js';
import { sourceOf, targetOf } from '../../text/links/links.js';
import { distinctPairs } from './distinct-pairs.js';
import type { PairPlace } from './extract.js';
import { gridLength, setLink } from './grid.js';
import { LineBytes } from './line-bytes.js';
import type { LinkedLine } from './linked-lines.js';
import type { PhraseOptions } from './options.js';
import { PhrasePair } from './phrase-pair.js';
import type { Spelling } from './phrase-words.js';
import { CountedRecord } from './sorting/records.js';
import { WordLinks } from './word-links.js';
import type { PhraseWriter, PhraseWork } from './write-pairs.js';

export const SEPARATOR = '||| ';

const ENTITIES: Record<string, string> = {
  ...{ '&': '&amp;', '<': '&lt;', '>': '&gt;', "'": '&apos;', '"': '&quot;' },
  ...{ '|': '&#124;', '[': '&#91;', ']': '&#93;' },
};

const escaped = (word: string, signs: RegExp): string =>
  word.replace(signs, (sign) => ENTITIES[sign]);

/** Moses splits a word into factors at `|`, and takes `[word]` for a non-terminal. */
export const ESCAPES: Record<PhraseOptions['escape'], Spelling> = {
  needed: (word) => escaped(word, /^\[.*\]$/s.test(word) ? /[|[\]]/g : /\|/g),
  all: (word) => escaped(word, /[&<>'"|[\]]/g),
  separator: (word) => (word.includes('|||') ? escaped(word, /\|/g) : word),
};

export class MosesTable implements PhraseWriter {
  private readonly wordLinks: WordLinks;
  private readonly text = new LineBytes();
  private pairs = 0;
  private readonly record = new CountedRecord();
  private readonly ends: Record<Side, number>;
  private readonly pair: PhrasePair;

  constructor(private readonly work: PhraseWork) {
    const { words } = work;
    this.ends = { source: words.source.end, target: words.target.end };
    this.pair = new PhrasePair(words.target.end);
    this.wordLinks = new WordLinks(words.source.starts.length, words.target.starts.length);
  }

  see(line: LinkedLine): void {
    this.wordLinks.add(line);
  }

  /** `target END source END grid` */
  occurrence(
    { source, target, links }: LinkedLine,
    { i0, i1, j0, j1, first, last }: PairPlace,
  ): CountedRecord {
    const { record, ends } = this;
    record.count = 1;
    record.length = 0;
    for (let j = j0; j <= j1; j++) record.push(target[j]);
    record.push(ends.target);
    record.groupLength = record.length;
    for (let i = i0; i <= i1; i++) record.push(source[i]);
    record.push(ends.source);
    const grid = record.length;
    const m = i1 - i0 + 1;
    for (let k = gridLength(m, j1 - j0 + 1); k > 0; k--) record.push(0);
    for (let k = first; k < last; k++)
      setLink(record.values, grid, m, sourceOf(links[k]) - i0, targetOf(links[k]) - j0);
    return record;
  }

  distinct(occurrences: Iterable<CountedRecord>, minCount: number): Iterable<CountedRecord> {
    return distinctPairs(occurrences, this.ends, minCount);
  }

  add(record: CountedRecord): void {
    const { text, wordLinks } = this;
    const { words } = this.work;
    const pair = this.pair.read(record);
    const { links, count, sourceCount, targetCount } = pair;
    // Each phrase's end is spelled as the separator.
    for (let i = 0; i <= pair.m; i++) text.word(words.source, pair.sourceWord(i));
    for (let j = 0; j <= pair.n; j++) text.word(words.target, pair.targetWord(j));
    this.score(count / targetCount);
    this.score(wordLinks.lexicalWeight(pair, 'source'));
    this.score(count / sourceCount);
    this.score(wordLinks.lexicalWeight(pair, 'target'));
    text.ascii(SEPARATOR);
    for (let k = 0; k < links.length; k++) {
      this.number(links.source[k], '-');
      this.number(links.target[k], ' ');
    }
    text.ascii(SEPARATOR);
    this.number(targetCount, ' ');
    this.number(sourceCount, ' ');
    this.number(count, '\n');
    this.pairs++;
  }

  flush(): Promise<void> {
    return this.work.output.write(this.text.take());
  }

  async finish(): Promise<number> {
    await this.flush();
    return this.pairs;
  }

  private score(value: number): void {
    this.text.probability(value);
    this.text.ascii(' ');
  }

  private number(value: number, after: string): void {
    this.text.whole(value);
    this.text.ascii(after);
  }
}
