/** Sums the logarithms of probabilities. They are multiplied up, so that one is needed only now and then. */
export class Likelihood {
  private sum: f64 = 0;
  private product: f64 = 1;

  add(probability: f64): void {
    const product = this.product * probability;
    this.product = product;
    if (product < 1e-250 || product > 1e250) {
      this.sum += Math.log(product);
      this.product = 1;
    }
  }

  /** The sum since the last call. */
  take(): f64 {
    const taken = this.sum + Math.log(this.product);
    this.sum = 0;
    this.product = 1;
    return taken;
  }
}
