/** Makes each value once, however many ask for it at a time. A failure is not kept. */
export class Memo<Key, Value> {
  private readonly values = new Map<Key, Promise<Value>>();

  get(key: Key, make: () => Promise<Value>): Promise<Value> {
    // The failure may be that of another caller alone, as when its run was cancelled.
    const known = this.values.get(key)?.catch(() => this.get(key, make));
    if (known) return known;
    const made = make();
    this.values.set(key, made);
    made.catch(() => this.values.get(key) === made && this.forget(key));
    return made;
  }

  entries(): Iterable<[Key, Promise<Value>]> {
    return this.values;
  }

  forget(key: Key): void {
    this.values.delete(key);
  }
}
