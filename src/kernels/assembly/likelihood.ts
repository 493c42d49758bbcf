// Sums the logarithms of probabilities. They are multiplied up, so that one is needed only now and then.

let sum: f64 = 0;
let product: f64 = 1;

export function addToLikelihood(probability: f64): void {
  product *= probability;
  if (product < 1e-250 || product > 1e250) {
    sum += Math.log(product);
    product = 1;
  }
}

/** The sum since the last call. */
export function takeLikelihood(): f64 {
  const taken = sum + Math.log(product);
  sum = 0;
  product = 1;
  return taken;
}
