/** Seconds on a clock that only goes forward. `performance` would load a dozen of Node's modules. */
export function secondsNow(): number {
  return process.uptime();
}
