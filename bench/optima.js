// The figures of docs/reproductions.md and docs/optima.md: node bench/optima.js table1 | table2 | lp [PAIRS…]
import { readFileSync } from 'node:fs';
import { linesOf, unpack, writeLines } from './corpora.js';
import { lexalign, printHeader, printRow } from './measure.js';
import { sized } from './toy.js';

const HELD_OUT_PAIRS = sized(1000, 30);
const TOY_EFFORT = [2, 6];

/** By training pairs: trials, and the cap on iterations. The paper has 100 trials and no cap. */
const TABLE_1 = {
  1: [100, 1000],
  8: [100, 500],
  32: [30, 1000],
  128: [20, 1000],
  1000: [8, 500],
  10000: [4, 200],
};

/** By training pairs: trials, and the cap that stands for convergence. The paper has 20 trials. */
const TABLE_2 = { 1000: [10, 300], 100000: [2, 50] };

function optima(corpus, input, flags) {
  lexalign(['optima', '-i', input, '--json', ...flags], corpus.path('found'));
  return JSON.parse(readFileSync(corpus.path('found'), 'utf8'));
}

const figure = (value, digits = 1) => value?.toFixed(digits) ?? '–';
const converged = ({ runs, unconverged }) => `${runs - unconverged} of ${runs}`;

function* jrcPrefixes(sizes) {
  const corpus = unpack('jrc-bgen');
  const lines = linesOf(readFileSync(corpus.joined, 'utf8'));
  const heldOut = writeLines(corpus.path('held-out'), lines.slice(-HELD_OUT_PAIRS));
  for (const pairs of sizes) {
    const input = writeLines(corpus.path('prefix'), lines.slice(0, pairs));
    yield { pairs, heldOut, study: (...flags) => optima(corpus, input, flags) };
  }
}

function table1(sizes = Object.keys(TABLE_1)) {
  const shares = ['Coupled', 'Non-unique', 'Among coupled', 'Among others'];
  const convexColumns = ['β = 0.8: non-unique', 'Least cosine', 'Converged', 'Iterations'];
  printHeader(['Pairs', ...shares, 'Stdev', 'Lead', 'Converged', ...convexColumns]);
  for (const { pairs, heldOut, study } of jrcPrefixes(sizes)) {
    const [trials, cap] = sized(TABLE_1[pairs], TOY_EFFORT);
    const effort = ['--trials', trials, '--iterations', cap];
    const plain = study('--model', 'ibm1', '--held-out', heldOut, ...effort);
    const convex = study('--model', 'convex', '--beta', 0.8, ...effort);
    const { coupled, nonUnique, nonUniqueCoupled, nonUniqueOthers } = plain;
    printRow([
      pairs,
      ...[coupled, nonUnique, nonUniqueCoupled, nonUniqueOthers].map((share) => figure(share)),
      ...[figure(plain.heldOut.stdev, 0), figure(plain.heldOut.uniformLead, 0), converged(plain)],
      ...[figure(convex.nonUnique), figure(convex.leastCosine, 6), converged(convex)],
      String(convex.iterations),
    ]);
  }
}

function lp(sizes = ['1', '8', '32', '128']) {
  printHeader(['Pairs', 'Non-unique', 'Cosine 0']);
  for (const { pairs, study } of jrcPrefixes(sizes)) {
    const { nonUnique, cumulative } = study('--model', 'ibm1', '--method', 'lp');
    printRow([pairs, figure(nonUnique), figure(cumulative[0].all)]);
  }
}

function table2(sizes = Object.keys(TABLE_2)) {
  const columns = ['uniform', 'min', 'mean', 'max'];
  const headers = ['Model 1', 'HMM'].flatMap((model) => columns.map((c) => `${model}: ${c}`));
  printHeader(['Pairs', 'Iterations', ...headers]);
  for (const pairs of sizes) {
    const corpus = unpack(`hansards:${pairs}`);
    const [trials, cap] = sized(TABLE_2[pairs], TOY_EFFORT);
    for (const iterations of [5, cap]) {
      const flags = ['--model', 'ibm1', '--trials', trials, '--iterations', iterations];
      const { aer, hmmAer } = optima(corpus, corpus.joined, [...flags, '--gold', corpus.test]);
      const scores = [aer, hmmAer].flatMap((spread) => columns.map((column) => spread[column]));
      printRow([pairs, String(iterations), ...scores]);
    }
  }
}

const [study, ...sizes] = process.argv.slice(2);
const STUDIES = { table1, table2, lp };
if (!Object.hasOwn(STUDIES, study)) throw new Error(`name one of ${Object.keys(STUDIES)}`);
STUDIES[study](sizes.length > 0 ? sizes : sized(undefined, ['8']));
