/** Whether `starts` cuts `total` items into consecutive runs of at most `longest`. */
export function cutsUp(starts: Uint32Array, total: number, longest = total): boolean {
  if (starts.at(0) !== 0 || starts.at(-1) !== total) return false;
  for (let k = 1; k < starts.length; k++) {
    if (starts[k] < starts[k - 1] || starts[k] - starts[k - 1] > longest) return false;
  }
  return true;
}
