import { eachIndex } from '../arrays/each-index.js';
import type { Sentences } from '../corpus/corpus.js';
import { link, LinksBuilder, type Links } from '../links/links.js';
import { symmetrize, type Heuristic } from '../links/symmetrize.js';
import { defineKernel } from './kernel.js';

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
  const builder = new LinksBuilder();
  eachIndex(0, starts.length - 1, (line) => {
    for (let token = starts[line]; token < starts[line + 1]; token++) {
      const chooser = token - starts[line];
      const chosen = choices[token] - 1;
      if (chosen >= 0) builder.add(targetChooses ? link(chosen, chooser) : link(chooser, chosen));
    }
    builder.endLine();
  });
  return builder.take();
}
