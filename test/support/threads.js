import { setImmediate } from 'node:timers/promises';
import { randomSource } from './synthetic.js';

/** Threads that end tasks in an order of their own. */
export function scrambling(seed, count = 6) {
  const random = randomSource(seed);
  return {
    count,
    async call(kernel, settings, inputs) {
      for (let turns = 40 * random(); turns > 0; turns--) await setImmediate();
      return kernel.compute(settings, inputs);
    },
  };
}
