// How well `quality` tells unseen real pairs from each kind of bad one.
import { train } from '../dist/src/index.js';
import { randomSource } from '../test/support/synthetic.js';
import { pairsOf } from './corpora.js';
import { printHeader, printRow } from './measure.js';
import { sized, toyPairs } from './toy.js';

const [PAIRS, MIN_QUALITY] = [sized(3000, 50), 0.5];
/** What is trained on, and a larger part of the same corpus, with the line where its unseen pairs start.
 * In the last case the model is also trained on those pairs, each in one of its forms. */
const CASES = [
  ['hansards:100000', 'hansards:247878', 200_000, 'joint'],
  ['hansards:100000', 'hansards:247878', 200_000, 'loglinear'],
  ['roen:35000', 'roen', 38_500, 'joint'],
  ['roen:35000', 'roen', 38_500, 'joint', 'and the pairs'],
];

/** The chance that a true pair outscores a false one. */
function areaUnderCurve(trueScores, falseScores) {
  const wins = trueScores.map((a) =>
    falseScores.reduce((sum, b) => sum + (a > b) + (a === b) / 2, 0),
  );
  return wins.reduce((sum, count) => sum + count) / (trueScores.length * falseScores.length);
}

function badTargets(real) {
  const random = randomSource(1);
  const letter = () => String.fromCharCode(97 + Math.floor(26 * random()));
  const firstHalf = (tokens) => tokens.slice(0, Math.ceil(tokens.length / 2)).join(' ');
  return {
    Copies: ([source]) => source,
    Gibberish: ([, target]) => target.replace(/\p{L}/gu, letter),
    Shuffled: (_, k) => real[(k * 1103 + 1501) % real.length][1],
    'The next line': (_, k) => real[(k + 1) % real.length][1],
    'Half copied': (pair) => {
      const [source, target] = pair.map((side) => side.trim().split(' '));
      const third = ({ length }) => Math.ceil(length / 3);
      return [...target.slice(0, third(target)), ...source.slice(third(source))].join(' ');
    },
    'Half cut': ([, target]) => firstHalf(target.trim().split(' ')),
  };
}

export async function quality(corpusOf) {
  printHeader(['Trained on', 'Real pairs', ...Object.keys(badTargets([]))]);
  for (const [spec, larger, from, model, isOwnText] of CASES) {
    const training = pairsOf(corpusOf(spec));
    const seen = new Set(training.map(String));
    const real = pairsOf(corpusOf(larger))
      .slice(sized(from, toyPairs(from)))
      .filter((pair) => pair.every((side) => side.trim()) && !seen.has(String(pair)))
      .slice(0, PAIRS);
    const kinds = [([, target]) => target, ...Object.values(badTargets(real))];
    const sets = kinds.map((targetOf, kind) =>
      real
        .map((pair, k) => [pair[0], targetOf(pair, k)])
        .filter((_, k) => !isOwnText || (k - kind) % Math.min(kinds.length, real.length) === 0),
    );
    const aligner = await train(isOwnText ? training.concat(...sets) : training, { model });
    const qualities = async (pairs) =>
      (await aligner.align(pairs, { scores: true })).map((each) => each.quality);
    const passing = (all) =>
      `${((100 * all.filter((x) => x >= MIN_QUALITY).length) / all.length).toFixed(0)}%`;
    const good = await qualities(sets[0]);
    const cells = [];
    for (const set of sets.slice(1)) {
      const bad = await qualities(set);
      cells.push(`${areaUnderCurve(good, bad).toFixed(3)} (${passing(bad)})`);
    }
    printRow([
      `\`${spec}\`${isOwnText ? ` ${isOwnText}` : ''}, \`${model}\``,
      `(${passing(good)})`,
      ...cells,
    ]);
  }
}
