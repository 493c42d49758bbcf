import { LexalignError, mention } from '../../errors.js';
import { displayName } from '../../runtime/files/input.js';
import { corpusName, pathsOf } from './corpus-text.js';
import { HEADER_TURNED } from './layout/fields.js';
import { TOO_DEEP } from './layout/json-records.js';
import type { Findings } from './parse-batch.js';
import type { Shard } from './shards.js';
import { addFault, adviceFor, type Fault } from './skipped-lines.js';
import { SlipFinder } from './slip.js';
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
  private readonly slips = new SlipFinder();
  private hasJudged: boolean;

  constructor(
    private readonly shard: Shard,
    private readonly options: PairOptions,
    readonly faults: Fault[] = [],
  ) {
    this.hasJudged = shard.number > 0;
  }

  add({ lines, faults, slips, suspects, notes }: Findings, firstLine: number): void {
    this.slips.add(slips ?? new Float32Array(lines));
    const { text, count: shards } = this.shard;
    for (const { cause, count, first } of faults) {
      const places = first.map((line) => firstLine + Number(line));
      const message = `${corpusName(text)}, line ${places[0]}: ${cause}`;
      if (cause === TOO_DEEP || cause === HEADER_TURNED) throw new LexalignError(message);
      if (this.options.strict)
        throw new LexalignError(
          `${message}; without ${mention('strict')} it is skipped${adviceFor(cause)}`,
        );
      const named = (line: number): string => `${line} of ${displayName(pathsOf(text)[0])}`;
      addFault(this.faults, cause, count, shards > 1 ? places.map(named) : places);
    }
    for (const note of notes) {
      if (!this.notes.has(note)) this.options.onWarning?.(`${corpusName(text)}: ${note}`);
      this.notes.add(note);
    }
    if (!this.hasJudged && this.suspects.push(...suspects) >= CHECKED_PAIRS) this.judgeTokens();
  }

  finish(): void {
    this.judgeTokens();
    const slip = this.slips.warning();
    if (slip) this.options.onWarning?.(`${corpusName(this.shard.text)}: ${slip}`);
  }

  /** Warns once if most of the first sentences on either side look untokenised. */
  private judgeTokens(): void {
    if (this.hasJudged) return;
    this.hasJudged = true;
    const pairs = this.suspects.slice(0, CHECKED_PAIRS);
    if ([0, 1].every((side) => pairs.filter((pair) => pair[side]).length <= pairs.length / 2))
      return;
    this.options.onWarning?.(
      `${corpusName(this.shard.text)}: the text looks untokenised; ${mention('tokenize')} splits it into words`,
    );
  }
}
