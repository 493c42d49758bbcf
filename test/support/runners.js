import { setImmediate } from 'node:timers/promises';
import { execute } from '../../src/em/execute.js';
import { randomSource } from './synthetic.js';

/** A runner that ends tasks in an order of its own. */
export function scrambling(seed, width = 12) {
  const random = randomSource(seed);
  return {
    width,
    async run(task) {
      for (let turns = 40 * random(); turns > 0; turns--) await setImmediate();
      return execute(task);
    },
  };
}
