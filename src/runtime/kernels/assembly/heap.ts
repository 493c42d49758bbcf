/** Gives its least number first. */
export class Heap {
  size: i32 = 0;
  private readonly items: usize;

  constructor(room: i32) {
    this.items = heap.alloc(8 * room);
  }

  push(item: u64): void {
    let k = this.size++;
    for (; k > 0 && this.itemAt((k - 1) >> 1) > item; k = (k - 1) >> 1)
      this.put(k, this.itemAt((k - 1) >> 1));
    this.put(k, item);
  }

  pop(): u64 {
    const least = this.itemAt(0);
    const item = this.itemAt(--this.size);
    let k = 0;
    for (let child = 1; child < this.size; child = 2 * k + 1) {
      child += i32(child + 1 < this.size && this.itemAt(child + 1) < this.itemAt(child));
      if (this.itemAt(child) >= item) break;
      this.put(k, this.itemAt(child));
      k = child;
    }
    this.put(k, item);
    return least;
  }

  private itemAt(k: i32): u64 {
    return load<u64>(this.items + 8 * k);
  }

  private put(k: i32, item: u64): void {
    store<u64>(this.items + 8 * k, item);
  }
}
