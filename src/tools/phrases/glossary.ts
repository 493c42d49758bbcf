// Terms for a spreadsheet, the best first. Three sorts give c(target), c(source) and the ranks.
//
// A phrase is a list of twice each word's id, plus 1 where no space comes before the word, and then END.
import type { Side } from '../../text/corpus/corpus.js';
import { wordIn } from '../../text/corpus/vocabulary.js';
import { writeAll } from '../../runtime/files/output.js';
import { sourceOf } from '../../text/links/links.js';
import { sheetCell, sixDigits } from '../../aligner/lexicon-formats.js';
import { DROPPED } from './distinct-pairs.js';
import type { PairPlace } from './extract.js';
import type { LinkedLine } from './linked-lines.js';
import type { PhraseOptions } from './options.js';
import { CountedRecord, sharedLength } from './sorting/records.js';
import { Terms } from './terms.js';
import type { PhraseWriter, PhraseWork } from './write-pairs.js';

/** `--dictionary` takes the count for the weight. */
const HEADER = ['source', 'target', 'count', 'score', 'p(target|source)', 'p(source|target)'];
// Records sort upwards, and the best term must come first. So a record holds CEILING − STEPS × score.
const CEILING = 1e9;
const STEPS = 1e6;
/** A spreadsheet may split cells at commas and semicolons too, and `--dictionary` takes a leading # or / for a comment. */
const NEEDS_QUOTES = /["\r,;]|^[#/]/;
/** Without it, Excel reads a CSV file in a legacy encoding. */
const BYTE_ORDER_MARK = '\ufeff';
/** No word has the id 0. */
const END = 1;
/** An occurrence ends in its four neighbours, whether it follows a determiner, and whether it ends a clause. */
const CONTEXT = 6;

export class Glossary implements PhraseWriter {
  private readonly terms: Terms;
  private readonly record = new CountedRecord();
  private rows = 0;

  constructor(
    private readonly work: PhraseWork,
    private readonly options: Pick<PhraseOptions, 'maxTerms'> & { isCsv: boolean },
  ) {
    this.terms = new Terms(work.words);
  }

  see(line: LinkedLine): void {
    this.terms.see(line);
  }

  /** `target source context`, for a pair whose first and last words have links. */
  occurrence(
    line: LinkedLine,
    { i0, i1, j0, j1, first, last, isTight }: PairPlace,
  ): CountedRecord | undefined {
    const { record, terms } = this;
    const { source, target, links, glued } = line;
    if (!isTight || sourceOf(links[first]) > i0 || sourceOf(links[last - 1]) < i1) return undefined;
    if (!terms.source.isTerm(source, glued?.source, i0, i1)) return undefined;
    if (!terms.target.isTerm(target, glued?.target, j0, j1)) return undefined;
    record.length = 0;
    pushPhrase(record, target, glued?.target, j0, j1);
    record.groupLength = record.length;
    pushPhrase(record, source, glued?.source, i0, i1);
    record.push(terms.source.neighbour(source, i0 - 1));
    record.push(terms.source.neighbour(source, i1 + 1));
    record.push(terms.target.neighbour(target, j0 - 1));
    record.push(terms.target.neighbour(target, j1 + 1));
    record.push(
      Number(
        terms.source.isDeterminer(source, i0 - 1) || terms.target.isDeterminer(target, j0 - 1),
      ),
    );
    record.push(
      Number(terms.source.endsClause(source, i1 + 1) || terms.target.endsClause(target, j1 + 1)),
    );
    record.count = 1;
    return record;
  }

  /** `source target c(target) variety determined closing` */
  *distinct(
    occurrences: Iterable<CountedRecord>,
    minCount: number,
  ): Generator<CountedRecord, void> {
    let pair: Occurrences | undefined;
    for (const record of occurrences) {
      if (pair && !pair.has(record)) yield pair.turned(this.record, minCount);
      if (!pair?.has(record)) pair = new Occurrences(record.copy());
      pair.add(record);
    }
    if (pair) yield pair.turned(this.record, minCount);
  }

  /** Sorts `rank source target c(source) c(target)`. */
  add({ values, length, groupLength, count, groupCount: sourceCount }: CountedRecord): void {
    const { record } = this;
    const [targetCount, variety, determined, closing] = values.subarray(length - 4, length);
    const words = (from: number, to: number): Int32Array =>
      values.slice(from, to).map((id) => id >> 1);
    const usage = { count, sourceCount, targetCount, variety, determined, closing };
    const score = this.terms.score(
      words(0, groupLength - 1),
      words(groupLength, length - 5),
      usage,
    );
    record.length = record.groupLength = 0;
    record.push(CEILING - Math.round(STEPS * score));
    record.append(values, 0, length - 4);
    record.push(sourceCount);
    record.push(targetCount);
    record.count = count;
    this.work.sorter.add(record);
  }

  async finish(): Promise<number> {
    await writeAll(this.work.output, this.lines(await this.work.sorter.sorted()));
    return this.rows;
  }

  private *lines(records: Iterable<CountedRecord>): Generator<string, void> {
    const { isCsv, maxTerms } = this.options;
    const line = (cells: (string | number)[]): string => `${cells.join(isCsv ? ',' : '\t')}\n`;
    yield (isCsv ? BYTE_ORDER_MARK : '') + line(HEADER);
    for (const { values, length, count } of records) {
      if (this.rows === maxTerms) return;
      const sourceEnd = values.indexOf(END, 1);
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

  private cell(side: Side, phrase: Int32Array): string {
    const words = Array.from(
      phrase,
      (id) => (id & 1 ? '' : ' ') + wordIn(this.work.words[side], id >> 1).slice(0, -1),
    );
    return sheetCell(words.join('').slice(1), NEEDS_QUOTES);
  }
}

function pushPhrase(
  record: CountedRecord,
  words: Uint32Array,
  glued: Uint8Array | undefined,
  first: number,
  last: number,
): void {
  for (let at = first; at <= last; at++)
    record.push(2 * words[at] + (glued && at > first ? glued[at] : 0));
  record.push(END);
}

/** Sums up the occurrences of one pair. */
class Occurrences {
  private count = 0;
  /** For each value of the context: how often it is 0, and what else it is. */
  private readonly zeros = new Array<number>(CONTEXT).fill(0);
  private readonly others: (Set<number> | undefined)[] = [];

  constructor(private readonly first: CountedRecord) {}

  has(record: CountedRecord): boolean {
    return sharedLength(this.first, record) >= this.first.length - CONTEXT;
  }

  add({ values, length, count }: CountedRecord): void {
    this.count += count;
    for (let k = 0; k < CONTEXT; k++) {
      const value = values[length - CONTEXT + k];
      if (value === 0) this.zeros[k] += count;
      else if (k < 4) (this.others[k] ??= new Set()).add(value);
    }
  }

  turned(record: CountedRecord, minCount: number): CountedRecord {
    const { first, count, zeros, others } = this;
    record.length = 0;
    record.append(first.values, first.groupLength, first.length - CONTEXT);
    record.groupLength = record.length;
    record.count = count;
    if (count < minCount) {
      record.push(DROPPED);
      return record;
    }
    record.append(first.values, 0, first.groupLength);
    record.push(first.groupCount);
    record.push(Math.min(...zeros.slice(0, 4).map((own, k) => own + (others[k]?.size ?? 0))));
    record.push(count - zeros[4]);
    record.push(count - zeros[5]);
    return record;
  }
}
