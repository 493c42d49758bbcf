import { withPauses } from '../../../runtime/arrays/with-pauses.js';
import type { TableShape } from '../../../table/shape.js';

const ENTRIES_PER_PAUSE = 2 ** 22;

export type Table = Float32Array | Float64Array;

/** Keeps, for each given word e, the least cosine between t(·|e) in any two of the tables. */
export class Cosines {
  readonly least: Float64Array;
  readonly tables: Table[] = [];
  private readonly squares: Float64Array[] = [];
  /** For each word, the two tables that gave its least cosine. */
  private readonly witnesses: [Uint32Array, Uint32Array];

  constructor(
    readonly shape: TableShape,
    private readonly signal?: AbortSignal,
  ) {
    this.least = new Float64Array(shape.givenCount).fill(1);
    this.witnesses = [new Uint32Array(shape.givenCount), new Uint32Array(shape.givenCount)];
  }

  /** Compares `table`, which must not change afterwards, with all the earlier ones. */
  async add(table: Table): Promise<void> {
    const { least, tables, squares, witnesses } = this;
    const own = await this.dots(table, table);
    for (const [k, other] of tables.entries()) {
      const dots = await this.dots(table, other);
      for (let e = 0; e < least.length; e++) {
        const cosine = dots[e] / Math.sqrt(own[e] * squares[k][e]);
        if (!(cosine < least[e])) continue;
        least[e] = cosine;
        witnesses[0][e] = k;
        witnesses[1][e] = tables.length;
      }
    }
    tables.push(table);
    squares.push(own);
  }

  tablesThatDifferOn(e: number): Table[] {
    return this.witnesses.map((witness) => this.tables[witness[e]]);
  }

  private async dots(a: Table, b: Table): Promise<Float64Array> {
    this.signal?.throwIfAborted();
    const { columns, givenCount } = this.shape;
    const sums = new Float64Array(givenCount);
    await withPauses(columns.length, ENTRIES_PER_PAUSE, (from, to) => {
      for (let entry = from; entry < to; entry++) sums[columns[entry]] += a[entry] * b[entry];
    });
    return sums;
  }
}
