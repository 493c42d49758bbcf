/** A flag that threads share, and that only one of them can take. */
export type Claim = Int32Array;

export function newClaim(): Claim {
  return new Int32Array(new SharedArrayBuffer(Int32Array.BYTES_PER_ELEMENT));
}

/** True for the first caller alone. */
export function take(claim: Claim): boolean {
  return Atomics.exchange(claim, 0, 1) === 0;
}
