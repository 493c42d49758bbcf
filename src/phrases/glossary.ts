// Terms for a spreadsheet, the best first.
import type { Side } from '../corpus/corpus.js';
import { wordIn } from '../corpus/vocabulary.js';
import { writeAll, type Output } from '../files/output.js';
import { sheetCell, sixDigits } from '../trained/lexicon-formats.js';
import type { LinkedLine } from './linked-lines.js';
import type { PairWriter } from './pair-writer.js';
import type { PhrasePair } from './phrase-pair.js';
import type { PhraseWords } from './phrase-words.js';
import { CountedRecord } from './sorting/records.js';
import type { Sorter } from './sorting/sorter.js';
import { Terms } from './terms.js';

/** `--dictionary` takes the count for the weight. */
const HEADER = ['source', 'target', 'count', 'score', 'p(target|source)', 'p(source|target)'];
/** Records rise, so they hold how many millionths a score lies below a ceiling that none reaches. */
const [CEILING, STEPS] = [1e9, 1e6];
/** An import may split at these too, and `--dictionary` would take such a start for a comment's. */
const NEEDS_QUOTES = /["\r,;]|^[#/]/;
/** Without it, Excel reads a CSV file in a legacy encoding. */
const BYTE_ORDER_MARK = '\ufeff';

export interface GlossaryLayout {
  isCsv: boolean;
  maxTerms?: number;
}

/** It sorts records of `rank source END target END c(source) c(target)`. */
export class Glossary implements PairWriter {
  private readonly terms: Terms;
  private readonly record = new CountedRecord();
  private rows = 0;

  constructor(
    private readonly words: Record<Side, PhraseWords>,
    private readonly output: Output,
    private readonly sorter: Sorter,
    private readonly layout: GlossaryLayout,
  ) {
    this.terms = new Terms(words);
  }

  see(line: LinkedLine): void {
    this.terms.see(line);
  }

  wants(pair: PhrasePair): boolean {
    return this.terms.has(pair);
  }

  add(pair: PhrasePair): void {
    const { record } = this;
    record.length = 0;
    record.push(CEILING - Math.round(STEPS * this.terms.score(pair)));
    record.append(pair.values, 0, pair.m + pair.n + 2);
    record.push(pair.sourceCount);
    record.push(pair.targetCount);
    record.count = pair.count;
    this.sorter.add(record);
  }

  flush(): Promise<void> {
    return Promise.resolve();
  }

  async finish(): Promise<number> {
    await writeAll(this.output, this.lines(await this.sorter.sorted()));
    return this.rows;
  }

  private *lines(records: Iterable<CountedRecord>): Generator<string, void> {
    const { isCsv, maxTerms } = this.layout;
    const line = (cells: (string | number)[]): string => `${cells.join(isCsv ? ',' : '\t')}\n`;
    yield (isCsv ? BYTE_ORDER_MARK : '') + line(HEADER);
    for (const { values, length, count } of records) {
      if (this.rows === maxTerms) return;
      const sourceEnd = values.indexOf(this.words.source.end, 1);
      yield line([
        this.cell('source', values.subarray(1, sourceEnd)),
        this.cell('target', values.subarray(sourceEnd + 1, length - 3)),
        count,
        (CEILING - values[0]) / STEPS,
        sixDigits(count / values[length - 2]),
        sixDigits(count / values[length - 1]),
      ]);
      this.rows++;
    }
  }

  private cell(side: Side, ids: Int32Array): string {
    const text = Array.from(ids, (id) => wordIn(this.words[side], id)).join('');
    return sheetCell(text.slice(0, -1), NEEDS_QUOTES);
  }
}
