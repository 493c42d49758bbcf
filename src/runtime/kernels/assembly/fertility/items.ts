// Arrays of 32-bit integers and of 64-bit floats, read without bounds checks.
import { at, newArray } from '../vector';

export function int(array: usize, index: i32): i32 {
  return load<i32>(at(array, index));
}

export function setInt(array: usize, index: i32, x: i32): void {
  store<i32>(at(array, index), x);
}

export function addInt(array: usize, index: i32, x: i32): void {
  setInt(array, index, int(array, index) + x);
}

export function newReals(length: i32): usize {
  return newArray(2 * length);
}

export function real(array: usize, index: i32): f64 {
  return load<f64>(at(array, 2 * index));
}

export function setReal(array: usize, index: i32, x: f64): void {
  store<f64>(at(array, 2 * index), x);
}

export function addReal(array: usize, index: i32, x: f64): void {
  setReal(array, index, real(array, index) + x);
}

export function clearReals(array: usize, length: i32): void {
  memory.fill(array, 0, (length as usize) << 3);
}

/** An item of an array of 32-bit floats. */
export function widened(array: usize, index: i32): f64 {
  return load<f32>(at(array, index)) as f64;
}
