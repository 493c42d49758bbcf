/**
 * The outer loop of a kernel. V8 compiles a function that is called rarely and loops for long several
 * times over, in every thread. From here, it compiles the loop's body and leaves the caller alone.
 */
export function eachIndex(from: number, to: number, visit: (index: number) => void): void {
  for (let index = from; index < to; index++) visit(index);
}
