/**
 * Covers `[from, to)` in spans, each twice as long as the last, for a loop that is inside the module.
 * V8 swaps in optimised WebAssembly only between calls, so one call would be slow. With a call for
 * each item, every thread would also compile its caller.
 */
export function inSpans(from: number, to: number, visit: (from: number, to: number) => void): void {
  for (let length = 1; from < to; from += length, length *= 2) {
    visit(from, Math.min(to, from + length));
  }
}
