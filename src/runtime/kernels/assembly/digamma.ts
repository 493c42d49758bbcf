import { add, exp2, load4, mul, splat, store4 } from './vector';

/** exp ψ(x) for x > 0, to about 6 digits. */
function expDigamma(x: v128): v128 {
  // ψ(x) = ψ(x + 4) − 1/x − 1/(x + 1) − 1/(x + 2) − 1/(x + 3), with the fractions paired up.
  const outer = mul(x, add(x, splat(3)));
  const twice = add(add(x, x), splat(3));
  const steps = add(f32x4.div(twice, outer), f32x4.div(twice, add(outer, splat(2))));
  // exp ψ(y + ½) = y + 1/(24y) − 37/(5760y³) + 10313/(2903040y⁵) − …
  const y = add(x, splat(3.5));
  const r = f32x4.div(splat(1), y);
  const r2 = mul(r, r);
  const tail = add(splat(0.04166667), mul(r2, add(splat(-0.00642361), mul(r2, splat(0.00355248)))));
  return mul(add(y, mul(r, tail)), exp2(mul(steps, splat(-Mathf.LOG2E))));
}

export function expDigammaAll(values: usize, length: i32): void {
  // Two vectors a turn share the constants, which V8 builds anew in each turn.
  for (let k = 0; k < length; k += 8) {
    const low = expDigamma(load4(values, k));
    const high = expDigamma(load4(values, k + 4));
    store4(values, k, low);
    store4(values, k + 4, high);
  }
}
