const MOST_VALUES = 1024;

/** A list of whole numbers from 0 to 2³¹ − 1. Records sort as words do by their letters, and none may be a prefix of another. */
export class CountedRecord {
  length = 0;
  /** Records that agree in this many first values are a group. */
  groupLength = 0;
  count = 0;
  /** The sum of its group's counts. */
  groupCount = 0;

  constructor(readonly values = new Int32Array(MOST_VALUES)) {}

  push(value: number): void {
    this.values[this.length++] = value;
  }

  append(values: Int32Array, from: number, to: number): void {
    for (let at = from; at < to; at++) this.values[this.length++] = values[at];
  }

  copy(): CountedRecord {
    const copy = new CountedRecord(this.values.slice(0, this.length));
    copy.length = this.length;
    copy.groupLength = this.groupLength;
    copy.count = this.count;
    copy.groupCount = this.groupCount;
    return copy;
  }
}

/** How many first values the two have in common. */
export function sharedLength(a: CountedRecord, b: CountedRecord): number {
  const most = Math.min(a.length, b.length);
  let at = 0;
  while (at < most && a.values[at] === b.values[at]) at++;
  return at;
}
