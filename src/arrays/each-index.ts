/**
 * The outer loop of a kernel. V8 compiles a function that is called rarely and loops for long several
 * times over, in every thread. Called from here, the loop's body is compiled once, and its caller never.
 */
export function eachIndex(from: number, to: number, visit: (index: number) => void): void {
  for (let index = from; index < to; index++) visit(index);
}
