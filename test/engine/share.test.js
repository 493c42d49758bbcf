import { expect, test } from 'vitest';
import { bytesOf } from '../../src/runtime/arrays/arrays.js';
import { MODELS } from '../../src/models/registry.js';
import { pairsIn, syntheticCorpus } from '../support/synthetic.js';
import { scrambling } from '../support/threads.js';
import { train } from '../support/train.js';

const PAIRS = pairsIn(syntheticCorpus({ pairs: 300, words: 300 }).text).map((pair) =>
  pair.map((side) => side.split(' ')),
);

test.each(MODELS.flatMap(({ name }) => [undefined, 1e-3].map((prune) => ({ model: name, prune }))))(
  '$model learns the same bits in whatever order tasks end (--prune $prune)',
  async (options) => {
    const learn = async (threads) => {
      const given = { ...options, direction: 'both', iterations: 2 };
      const { parameters, objectives, links } = await train(PAIRS, given, {
        partitionCells: 4000,
        threads,
      });
      const arrays = Object.values(parameters).flatMap(Object.values);
      return { objectives, links, bytes: Buffer.concat(arrays.map(bytesOf)).toString('base64') };
    };
    expect(await learn(scrambling(1))).toEqual(await learn());
  },
);
