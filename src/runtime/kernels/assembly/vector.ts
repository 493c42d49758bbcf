// Arithmetic on four 32-bit floats at once, from operations that IEEE 754 defines exactly.

export function splat(x: f32): v128 {
  return f32x4.splat(x);
}

export function add(a: v128, b: v128): v128 {
  return f32x4.add(a, b);
}

export function mul(a: v128, b: v128): v128 {
  return f32x4.mul(a, b);
}

export function sumOfLanes(x: v128): f32 {
  const halves = add(x, v128.shuffle<f32>(x, x, 2, 3, 0, 1));
  return f32x4.extract_lane(halves, 0) + f32x4.extract_lane(halves, 1);
}

export function largestLane(x: v128): f32 {
  const halves = f32x4.pmax(x, v128.shuffle<f32>(x, x, 2, 3, 0, 1));
  return f32x4.extract_lane(f32x4.pmax(halves, v128.shuffle<f32>(halves, halves, 1, 0, 3, 2)), 0);
}

export function addTo(place: usize, x: f32): void {
  store<f32>(place, load<f32>(place) + x);
}

/** `length`, rounded up to whole vectors. */
export function padded(length: i32): i32 {
  return (length + 3) & ~3;
}

export function load4(array: usize, index: i32): v128 {
  return v128.load(array + ((index as usize) << 2));
}

export function store4(array: usize, index: i32, x: v128): void {
  v128.store(array + ((index as usize) << 2), x);
}

/** The address of item `index` in an array of 4-byte items. */
export function at(array: usize, index: i32): usize {
  return array + ((index as usize) << 2);
}

/** The address of item `index` in an array of 2-byte items. */
export function at16(array: usize, index: i32): usize {
  return array + ((index as usize) << 1);
}

/** Zeroed room for `length` 4-byte items, and for a last vector that overshoots them. */
export function newArray(length: i32): usize {
  const bytes = ((length + 8) as usize) << 2;
  const array = heap.alloc(bytes);
  memory.fill(array, 0, bytes);
  return array;
}

/** The address of item `index` in an array of vectors. */
export function slot(vectors: usize, index: i32): usize {
  return vectors + ((index as usize) << 4);
}

export function get(vectors: usize, index: i32): v128 {
  return v128.load(slot(vectors, index));
}

export function put(vectors: usize, index: i32, x: v128): void {
  v128.store(slot(vectors, index), x);
}

/** Room for `length` vectors, not cleared. */
export function newVectors(length: i32): usize {
  return heap.alloc(slot(0, length));
}

export function clearVectors(vectors: usize, length: i32): void {
  for (let k = 0; k < length; k++) put(vectors, k, splat(0));
}

/** Stores four vectors: the first lanes of a, b, c and d, then their second lanes, and so on. */
export function transposeTo(out: usize, a: v128, b: v128, c: v128, d: v128): void {
  const lowAB = v128.shuffle<f32>(a, b, 0, 4, 1, 5);
  const lowCD = v128.shuffle<f32>(c, d, 0, 4, 1, 5);
  const highAB = v128.shuffle<f32>(a, b, 2, 6, 3, 7);
  const highCD = v128.shuffle<f32>(c, d, 2, 6, 3, 7);
  put(out, 0, v128.shuffle<f64>(lowAB, lowCD, 0, 2));
  put(out, 1, v128.shuffle<f64>(lowAB, lowCD, 1, 3));
  put(out, 2, v128.shuffle<f64>(highAB, highCD, 0, 2));
  put(out, 3, v128.shuffle<f64>(highAB, highCD, 1, 3));
}

/** `array[ids[0]]` to `array[ids[3]]`, for 16-bit ids. */
export function gather(array: usize, ids: usize): v128 {
  let x = v128.load32_zero(at(array, load<u16>(ids)));
  x = v128.load32_lane(at(array, load<u16>(ids, 2)), x, 1);
  x = v128.load32_lane(at(array, load<u16>(ids, 4)), x, 2);
  return v128.load32_lane(at(array, load<u16>(ids, 6)), x, 3);
}

/** All ones in the first `count` lanes. */
export function firstLanes(count: i32): v128 {
  return i32x4.gt_s(i32x4.splat(count), i32x4(0, 1, 2, 3));
}

/** 2^x for x < 128, within 3e-7 of it, and no less than 2^−125. */
export function exp2(x: v128): v128 {
  const clamped = f32x4.pmax(x, splat(-125));
  // Adding 1.5·2^23 rounds to an integer, and leaves it in the low bits.
  const rounded = add(clamped, splat(12582912));
  const r = f32x4.sub(clamped, f32x4.sub(rounded, splat(12582912)));
  const r2 = mul(r, r);
  // Taylor's series of e^(r ln 2), grouped to keep the chain of dependent steps short.
  const low = add(splat(1), mul(r, splat(0.69314718)));
  const middle = add(splat(0.24022651), mul(r, splat(0.05550411)));
  const high = add(add(splat(0.00961813), mul(r, splat(0.00133336))), mul(r2, splat(0.00015404)));
  const series = add(low, mul(r2, add(middle, mul(r2, high))));
  return i32x4.add(series, i32x4.shl(rounded, 23));
}

/** log₂ x for normal x > 0. */
export function log2(x: v128): v128 {
  // x = m·2^exponent, with m between √½ and √2.
  const exponent = i32x4.shr_s(i32x4.sub(x, splat(0.70710678)), 23);
  const m = i32x4.sub(x, i32x4.shl(exponent, 23));
  // ln m = 2·artanh(s) = 2·(s + s³/3 + s⁵/5 + …)
  const s = f32x4.div(f32x4.sub(m, splat(1)), add(m, splat(1)));
  const s2 = mul(s, s);
  const tail = add(splat(0.577078), mul(s2, add(splat(0.4121986), mul(s2, splat(0.3205989)))));
  const series = add(splat(2.8853901), mul(s2, add(splat(0.9617967), mul(s2, tail))));
  return add(f32x4.convert_i32x4_s(exponent), mul(s, series));
}

export function raiseAll(values: usize, exponents: usize, length: i32): void {
  for (let k = 0; k < length; k += 4) {
    store4(values, k, exp2(mul(load4(exponents, k), log2(load4(values, k)))));
  }
}

export function raiseAllTo(values: usize, exponent: f32, length: i32): void {
  for (let k = 0; k < length; k += 4) {
    store4(values, k, exp2(mul(splat(exponent), log2(load4(values, k)))));
  }
}

export function multiplyAll(values: usize, factors: usize, length: i32): void {
  for (let k = 0; k < length; k += 4) store4(values, k, mul(load4(values, k), load4(factors, k)));
}

/** Replaces each value by its `n`th root, or by the logarithm of that. */
export function takeRoots(values: usize, length: i32, n: f64, asLogs: bool): void {
  for (let k = 0; k < length; k++) {
    const logarithm = Math.log(load<f32>(at(values, k))) / n;
    store<f32>(at(values, k), (asLogs ? logarithm : Math.exp(logarithm)) as f32);
  }
}
