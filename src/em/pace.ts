/** Tells how far an iteration has come, from how many partitions the one before it passed over. */
export class Pace {
  private ticks = 0;
  private listener: ((fraction: number) => void) | undefined;

  constructor(private expectedTicks: number) {}

  tick(): void {
    this.listener?.(Math.min(1, ++this.ticks / this.expectedTicks));
  }

  async follow<T>(iteration: () => Promise<T>, listener: (fraction: number) => void): Promise<T> {
    [this.ticks, this.listener] = [0, listener];
    const result = await iteration();
    [this.expectedTicks, this.listener] = [this.ticks, undefined];
    return result;
  }
}
