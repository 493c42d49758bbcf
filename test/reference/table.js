export const NULL = '';

/** Numbers by given word and generated word. */
export class Table {
  rows = new Map();

  get(e, f) {
    return this.rows.get(e)?.get(f) ?? 0;
  }

  set(e, f, value) {
    if (!this.rows.has(e)) this.rows.set(e, new Map());
    this.rows.get(e).set(f, value);
  }

  add(e, f, value) {
    this.set(e, f, this.get(e, f) + value);
  }

  total(e) {
    return sum([...this.rows.get(e).values()]);
  }

  *entries() {
    for (const [e, row] of this.rows) for (const [f, value] of row) yield [e, f, value];
  }

  map(valueOf) {
    const mapped = new Table();
    for (const [e, f, value] of this.entries()) mapped.set(e, f, valueOf(value, e, f));
    return mapped;
  }

  normalized() {
    return this.map((value, e) => value / this.total(e));
  }
}

export function sum(numbers) {
  return numbers.reduce((total, number) => total + number, 0);
}

export function range(length, from = 0) {
  return Array.from({ length }, (_, k) => from + k);
}

/** A 1 for every two words that meet. */
export function meetingTable(pairs, withNull) {
  const table = new Table();
  for (const [es, fs] of pairs) {
    for (const e of withNull ? [NULL, ...es] : es) for (const f of fs) table.set(e, f, 1);
  }
  return table;
}
