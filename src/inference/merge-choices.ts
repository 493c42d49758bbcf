import type { Sentences } from '../corpus/corpus.js';
import type { Links } from '../links/links.js';
import { symmetrize, type Heuristic } from '../links/symmetrize.js';
import { defineKernel } from '../kernels/kernel.js';
import { copyIn, wasm } from '../kernels/wasm.js';
import { writeLinks } from '../links/write-links.js';

/** One direction's choices are empty if it did not run. */
type Choices = { forward: Uint16Array; reverse: Uint16Array };

/** Turns the tokens' choices into one direction's links, or into both merged by a heuristic. */
export const mergeChoices = defineKernel(
  'merge-choices',
  (merge: 'forward' | 'reverse' | Heuristic, arrays: Sentences & Choices): Links => {
    const forward = (): Links => toLinks(arrays.targetStarts, arrays.forward, true);
    const reverse = (): Links => toLinks(arrays.sourceStarts, arrays.reverse, false);
    if (merge === 'forward') return forward();
    return merge === 'reverse' ? reverse() : symmetrize(forward(), reverse(), merge);
  },
);

function toLinks(starts: Uint32Array, choices: Uint16Array, targetChooses: boolean): Links {
  if (choices.length === 0)
    return { starts: new Uint32Array(starts.length), links: new Uint32Array(0) };
  wasm.freeAll();
  const [tokenStarts, chosen] = [copyIn(starts), copyIn(choices)];
  return writeLinks(starts.length - 1, choices.length, (from, to, ...out) =>
    wasm.linksOfChoices(from, to, tokenStarts, chosen, targetChooses, ...out),
  );
}
