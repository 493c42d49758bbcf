// source ||| target ||| p(s|t) lex(s|t) p(t|s) lex(t|s) ||| links ||| c(t) c(s) c(s, t)
import type { Side } from '../corpus/corpus.js';
import type { Output } from '../files/output.js';
import { LineBytes } from './line-bytes.js';
import type { LinkedLine } from './linked-lines.js';
import type { PhraseOptions } from './options.js';
import type { PairWriter } from './pair-writer.js';
import type { PhrasePair } from './phrase-pair.js';
import type { PhraseWords, Spelling } from './phrase-words.js';
import { WordLinks } from './word-links.js';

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

export class MosesTable implements PairWriter {
  private readonly wordLinks: WordLinks;
  private readonly text = new LineBytes();
  private pairs = 0;

  constructor(
    private readonly words: Record<Side, PhraseWords>,
    private readonly output: Output,
  ) {
    this.wordLinks = new WordLinks(words.source.starts.length, words.target.starts.length);
  }

  see(line: LinkedLine): void {
    this.wordLinks.add(line);
  }

  wants(): boolean {
    return true;
  }

  add(pair: PhrasePair): void {
    const { text, words, wordLinks } = this;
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
    return this.output.write(this.text.take());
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
