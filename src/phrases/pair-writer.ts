import type { LinkedLine } from './linked-lines.js';
import type { PhrasePair } from './phrase-pair.js';

/** An output format. It sees every line, and then the pairs in order. */
export interface PairWriter {
  see(line: LinkedLine): void;
  wants(pair: PhrasePair): boolean;
  add(pair: PhrasePair): void;
  /** Writes what has gathered. */
  flush(): Promise<void>;
  /** Resolves to the number of pairs that were written. */
  finish(): Promise<number>;
}
