/** Uses the results of work in the order that it was started, while later work goes on. */
export class InTurn {
  /** Resolves when every result so far has been used. */
  done = Promise.resolve();
  private readonly underWay: Promise<void>[] = [];

  constructor(private readonly width: number) {}

  /** Resolves once no more than `width` results wait, and throws the first failure. */
  async add<T>(result: Promise<T>, use: (result: T) => Promise<void> | void): Promise<void> {
    this.done = this.done.then(async () => use(await result));
    // A failure is thrown when its turn comes, and must not count as unhandled before that.
    for (const promise of [result, this.done]) promise.catch(() => undefined);
    if (this.underWay.push(this.done) > this.width) await this.underWay.shift();
  }
}
