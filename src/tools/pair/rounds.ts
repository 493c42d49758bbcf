// Each round learns from the last round's beads, over all the documents, and searches again (Moore 2002).
import { setImmediate } from 'node:timers/promises';
import { sectionsOf } from './anchors.js';
import { bandOf } from './band.js';
import { Habits } from './habits.js';
import { learnLexicon, type Translations } from './lexicon.js';
import { bestBeads, likelyBeads, Scores, type Bead } from './search.js';
import type { Both, SideText } from './side.js';
import { timeEvidence } from './times.js';
import type { Running } from './train.js';
import { addWordEvidence } from './words.js';

export interface Search extends Running {
  /** What a model or a dictionary says. */
  known: Both<Translations>;
  addEvidence?: (scores: Scores) => void;
  onStatus?: (status: string) => void;
}

const LEAST_ROUNDS = 4;
const MOST_ROUNDS = 8;
/** The rounds end when fewer than this fraction of the beads is new. */
const SETTLED = 0.02;

// A round visits at most NODES_PER_SENTENCE for each sentence, or NODES_FOR_ANY in all if that is more.
const NODES_PER_SENTENCE = 10;
const NODES_FOR_ANY = 2_000_000;

/** Each document's beads, in the source's order. */
export async function findBeads(sides: Both<SideText>, search: Search): Promise<Bead[][]> {
  const documents = sides.source.documents.map((source, k) => ({
    source,
    target: sides.target.documents[k],
  }));
  const sentences = sides.source.sentences.length + sides.target.sentences.length;
  const nodesPerSentence = Math.max(NODES_PER_SENTENCE, NODES_FOR_ANY / sentences);
  const habits = new Habits(sides);
  const likely = documents.map((): Bead[] => []);
  let best = documents.map((): Bead[] => []);
  for (let round = 1; round <= MOST_ROUNDS; round++) {
    search.onStatus?.(`round ${round}`);
    habits.learn(likely);
    const lexicon = await learnLexicon(sides, best.flat(), round, search.known, search);
    // At first a true bead has little evidence, and cheap gaps would take its place.
    const gaps = { gap: -8, inGap: round === 1 ? -0.3 : -0.1 };
    for (const [k, document] of documents.entries()) {
      const addTimeEvidence = timeEvidence(sides, document, best[k]);
      const found = sectionsOf(sides, document, lexicon).flatMap((section) => {
        const scores = new Scores(bandOf(section, nodesPerSentence));
        habits.addEvidence(scores, k);
        addWordEvidence(scores, sides, lexicon);
        addTimeEvidence?.(scores);
        search.addEvidence?.(scores);

        return likelyBeads(scores, { ...gaps, lone: habits.lone(k) });
      });
      likely[k] = round > 2 ? average(likely[k], found) : found;
      await setImmediate();
      search.signal?.throwIfAborted();
    }
    const before = new Set(best.flat().map(keyOf));
    best = likely.map(bestBeads);
    const fresh = best.flat().filter((bead) => !before.has(keyOf(bead)));
    if (round >= LEAST_ROUNDS && fresh.length <= SETTLED * before.size) break;
  }
  return best;
}

/** Each round has other folds, so a bead that all rounds find is surer than the last one alone can tell. */
function average(earlier: readonly Bead[], found: readonly Bead[]): Bead[] {
  const [old, fresh] = [earlier, found].map((beads) => {
    // Where sections overlap, a bead may have been found twice.
    const rising = beads.toSorted((a, b) => a.confidence - b.confidence);
    return new Map(rising.map((bead) => [keyOf(bead), bead]));
  });
  return Array.from(new Map([...old, ...fresh]), ([key, bead]) => ({
    ...bead,
    confidence: ((old.get(key)?.confidence ?? 0) + (fresh.get(key)?.confidence ?? 0)) / 2,
  })).filter(({ confidence }) => confidence > 0.01);
}

function keyOf({ source, target }: Bead): number {
  return (
    ((source[0] * 2 ** 20 + target[0]) * 8 + source[1] - source[0]) * 8 + target[1] - target[0]
  );
}
