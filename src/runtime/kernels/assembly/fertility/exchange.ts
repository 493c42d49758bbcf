// Exchange clustering (Kneser and Ney 1993). Each word in turn goes to the class that gives a class
// bigram model the most likelihood: Σ f(N(c, d)) − 2·Σ f(N(c)), where f(n) = n·log n.
import { newArray } from '../vector';
import { addInt, addReal, int, newReals, real, setInt, setReal } from './items';

/** Class 0 is for unseen words, and class 1 for word 0, which stands between sentences. */
const FIRST_CLASS = 2;
const TABULATED = 1 << 16;

/** The words on one side of each word's tokens, and for the word at hand, their number by class. */
class Company {
  private readonly words: usize;
  private readonly byClass: usize;
  private readonly classesMet: usize;
  size: i32 = 0;

  constructor(
    text: usize,
    length: i32,
    side: i32,
    private readonly starts: usize,
    wordCount: i32,
    classCount: i32,
  ) {
    const words = newArray(length);
    const filled = newArray(wordCount);
    for (let k = 1; k + 1 < length; k++) {
      const word = int(text, k);
      setInt(words, int(starts, word) + int(filled, word), int(text, k + side));
      addInt(filled, word, 1);
    }
    this.words = words;
    this.byClass = newArray(classCount);
    this.classesMet = newArray(classCount);
  }

  /** Returns how often the word is its own neighbour, which is not in the counts by class. */
  take(word: i32, classOf: usize): i32 {
    for (let k = 0; k < this.size; k++) setInt(this.byClass, this.classAt(k), 0);
    this.size = 0;
    let own = 0;
    for (let k = int(this.starts, word), end = int(this.starts, word + 1); k < end; k++) {
      const other = int(this.words, k);
      if (other == word) own++;
      else this.add(int(classOf, other));
    }
    return own;
  }

  classAt(k: i32): i32 {
    return int(this.classesMet, k);
  }

  countOf(wordClass: i32): i32 {
    return int(this.byClass, wordClass);
  }

  private add(wordClass: i32): void {
    if (this.countOf(wordClass) == 0) setInt(this.classesMet, this.size++, wordClass);
    addInt(this.byClass, wordClass, 1);
  }
}

export class Exchange {
  private readonly before: Company;
  private readonly after: Company;
  private readonly bigrams: usize;
  private readonly sizes: usize;
  private readonly gains: usize;
  private readonly terms: usize;
  /** Of the word at hand: its tokens, and those that follow another of them. */
  private tokens: i32 = 0;
  private repeats: i32 = 0;

  constructor(
    text: usize,
    length: i32,
    private readonly starts: usize,
    wordCount: i32,
    private readonly classOf: usize,
    private readonly classCount: i32,
  ) {
    this.before = new Company(text, length, -1, starts, wordCount, classCount);
    this.after = new Company(text, length, 1, starts, wordCount, classCount);
    this.bigrams = newArray(classCount * classCount);
    this.sizes = newArray(classCount);
    this.gains = newReals(classCount);
    this.terms = newReals(TABULATED);
    for (let n = 1; n < min(TABULATED, length); n++) setReal(this.terms, n, n * Math.log(n));
    for (let k = 1; k < length; k++) {
      const wordClass = int(classOf, int(text, k));
      addInt(this.bigrams, int(classOf, int(text, k - 1)) * classCount + wordClass, 1);
      addInt(this.sizes, wordClass, 1);
    }
  }

  /** Returns whether the word changed its class. A tie keeps it. */
  place(word: i32): bool {
    const old = int(this.classOf, word);
    this.tokens = int(this.starts, word + 1) - int(this.starts, word);
    this.before.take(word, this.classOf);
    this.repeats = this.after.take(word, this.classOf);
    this.addWord(old, -1);
    this.findGains();
    let best = old;
    for (let c = FIRST_CLASS; c < this.classCount; c++) {
      if (real(this.gains, c) > real(this.gains, best) + 1e-6) best = c;
    }
    this.addWord(best, 1);
    setInt(this.classOf, word, best);
    return best != old;
  }

  private addWord(c: i32, sign: i32): void {
    const count = this.classCount;
    for (let k = 0; k < this.before.size; k++) {
      const d = this.before.classAt(k);
      addInt(this.bigrams, d * count + c, sign * this.before.countOf(d));
    }
    for (let k = 0; k < this.after.size; k++) {
      const d = this.after.classAt(k);
      addInt(this.bigrams, c * count + d, sign * this.after.countOf(d));
    }
    addInt(this.bigrams, c * count + c, sign * this.repeats);
    addInt(this.sizes, c, sign * this.tokens);
  }

  private findGains(): void {
    const count = this.classCount;
    for (let c = FIRST_CLASS; c < count; c++) {
      const within = this.before.countOf(c) + this.after.countOf(c) + this.repeats;
      const gain = this.rise(int(this.bigrams, c * count + c), within);
      setReal(this.gains, c, gain - 2 * this.rise(int(this.sizes, c), this.tokens));
    }
    this.addGains(this.before, count, 1);
    this.addGains(this.after, 1, count);
  }

  /** The steps lead from one bigram to the next: by the neighbour's class, and by the word's own. */
  private addGains(company: Company, otherStep: i32, ownStep: i32): void {
    for (let k = 0; k < company.size; k++) {
      const d = company.classAt(k);
      const more = company.countOf(d);
      for (let c = FIRST_CLASS; c < this.classCount; c++) {
        if (c == d) continue;
        addReal(this.gains, c, this.rise(int(this.bigrams, d * otherStep + c * ownStep), more));
      }
    }
  }

  private rise(n: i32, more: i32): f64 {
    return this.term(n + more) - this.term(n);
  }

  private term(n: i32): f64 {
    return n < TABULATED ? real(this.terms, n) : n * Math.log(n);
  }
}

/** The `text` starts and ends with word 0. `starts` has the running sums of the words' frequencies. */
export function newExchange(
  text: usize,
  length: i32,
  starts: usize,
  wordCount: i32,
  classOf: usize,
  classCount: i32,
): Exchange {
  return new Exchange(text, length, starts, wordCount, classOf, classCount);
}

/** Places `words[from, to)`, and returns how many changed their class. */
export function exchangeWords(exchange: Exchange, words: usize, from: i32, to: i32): i32 {
  let moved = 0;
  for (let k = from; k < to; k++) moved += i32(exchange.place(int(words, k)));
  return moved;
}
