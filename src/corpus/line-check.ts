import { LexalignError } from '../errors.js';
import { displayName } from '../files/input.js';
import { corpusName, pathsOf } from './corpus-text.js';
import { TOO_DEEP } from './layout/json-records.js';
import type { Findings } from './parse-batch.js';
import type { Shard } from './shards.js';
import { addFault, type Fault } from './skipped-lines.js';
import type { BatchOptions } from './text-batches.js';
import type { TokenOptions } from './tokenize.js';
import { CHECKED_PAIRS } from './untokenized.js';

export interface PairOptions extends BatchOptions, TokenOptions {
  /** Makes a line that cannot be used an error. */
  strict?: boolean;
}

/** Gathers the findings of a shard's batches. The first shard's start also shows if text is tokenised. */
export class LineCheck {
  private readonly suspects: boolean[][] = [];
  private readonly notes = new Set<string>();
  private hasJudged: boolean;

  constructor(
    private readonly shard: Shard,
    private readonly options: PairOptions,
    readonly faults: Fault[] = [],
  ) {
    this.hasJudged = shard.number > 0;
  }

  add({ faults, suspects, notes }: Findings, firstLine: number): void {
    const { text, count: shards } = this.shard;
    for (const { cause, count, first } of faults) {
      const lines = first.map((line) => firstLine + Number(line));
      const message = `${corpusName(text)}, line ${lines[0]}: ${cause}`;
      if (cause === TOO_DEEP) throw new LexalignError(message);
      if (this.options.strict)
        throw new LexalignError(`${message}; without --strict it is skipped`);
      const named = (line: number): string => `${line} of ${displayName(pathsOf(text)[0])}`;
      addFault(this.faults, cause, count, shards > 1 ? lines.map(named) : lines);
    }
    for (const note of notes) {
      if (!this.notes.has(note)) this.options.onWarning?.(`${corpusName(text)}: ${note}`);
      this.notes.add(note);
    }
    if (!this.hasJudged && this.suspects.push(...suspects) >= CHECKED_PAIRS) this.finish();
  }

  /** Warns once if most of the first sentences on either side look untokenised. */
  finish(): void {
    if (this.hasJudged) return;
    this.hasJudged = true;
    const pairs = this.suspects.slice(0, CHECKED_PAIRS);
    if ([0, 1].every((side) => pairs.filter((pair) => pair[side]).length <= pairs.length / 2))
      return;
    this.options.onWarning?.(
      `${corpusName(this.shard.text)}: the text looks untokenised; --tokenize splits it into words`,
    );
  }
}
