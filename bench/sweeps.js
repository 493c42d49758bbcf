// The figures of docs/reproductions.md and docs/sweeps.md: node bench/sweeps.js table1 | time | thresholds | settings CORPUS… [--halving]
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { linesOf, scratchFolder, unpack } from './corpora.js';
import { lexalign, printHeader, printRow, total } from './measure.js';
import { largestGap, SIMION_FLAGS, SIMION_TABLE } from './simion-table.js';
import { sized } from './toy.js';

const readRows = (path) => linesOf(readFileSync(path, 'utf8')).map((line) => JSON.parse(line));

/** $OUT keeps the sweep's folder, with its report. */
function sweep(corpus, flags) {
  const out = process.env.OUT ?? scratchFolder();
  const cost = lexalign(
    ['sweep', '-i', corpus.joined, '--out', out, ...flags],
    `${corpus.joined}.out`,
  );
  const printed = readFileSync(`${corpus.joined}.out`, 'utf8');
  return { ...cost, printed, results: readRows(`${out}/results.jsonl`) };
}

function table1() {
  const corpus = unpack('hansards:247878');
  const runs = fileURLToPath(new URL('simion-runs.json', import.meta.url));
  const flags = [...SIMION_FLAGS, '--runs', runs, '--test-gold', corpus.test, '--by-iteration'];
  const { printed, results } = sweep(corpus, flags);
  console.log(printed);
  printHeader(['Largest gap', ...SIMION_TABLE.map(({ alpha, beta }) => `${alpha}, ${beta}`)]);
  for (const metric of ['aer', 'f']) {
    const gaps = SIMION_TABLE.map((column) => largestGap(results, column, metric));
    printRow([metric.toUpperCase(), ...gaps]);
  }
}

function time() {
  const corpus = unpack('hansards:100000');
  const [betas, lambdas] = sized(['1,0.8,1-d', '4,8,16,32'], ['1-d', '4,8']);
  const shared = '--model convex --alpha d --direction forward --iterations 3'.split(' ');
  shared.push('--gold', corpus.test);
  const together = sweep(corpus, [...shared, '--beta', betas, '--lambda', lambdas]);
  const apart = together.results
    .filter(({ iteration }) => iteration === 0)
    .map(({ run, options: { beta, lambda } }) => {
      const log = corpus.path('log');
      const files = ['-i', corpus.joined, '-o', corpus.path('links'), '--metrics', log];
      const cost = lexalign(['align', ...files, ...shared, '--beta', beta, '--lambda', lambda]);
      const swept = together.results.filter((row) => row.run === run);
      assert.deepEqual(
        swept.map(({ objective, dev }) => [objective, dev.aer, dev.f]),
        readRows(log).map(({ objective, aer, f }) => [objective, aer, f]),
      );
      return cost;
    });
  printHeader(['', 'Seconds', 'Peak MB']);
  printRow([`${apart.length} commands`, total(apart).seconds, total(apart).megabytes]);
  printRow(['One sweep', together.seconds, together.megabytes]);
}

/** The commands score nothing, so the sweep does more than they do. */
function thresholds() {
  const values = sized([0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9], [0.4, 0.5]);
  printHeader(['Corpus', `${values.length} commands, CPU s`, 'One sweep', 'Share']);
  for (const spec of sized(['xlwa-es', 'hansards:100000'], ['xlwa-es'])) {
    const corpus = unpack(spec);
    const golds = ['--gold', corpus.dev, '--test-gold', corpus.test];
    const together = sweep(corpus, ['--threshold', values.join(), ...golds]).cpuSeconds;
    const files = ['-i', corpus.joined, '-o', corpus.path('links')];
    const apart = values
      .map((value) => lexalign(['align', ...files, '--threshold', value]).cpuSeconds)
      .reduce((sum, seconds) => sum + seconds);
    printRow([spec, apart, together, `${Math.ceil((100 * together) / apart)}%`]);
  }
}

function settings(...args) {
  const grid = '--alpha 1,d --beta 1,0.8,1-d --lambda 2,4,8,16,32'.split(' ');
  if (args.includes('--halving')) grid.push('--halving');
  printHeader(['Corpus', 'α', 'β', 'λ', 'Iteration', 'Dev AER', 'Test AER', 'Test F']);
  for (const spec of args.filter((arg) => arg !== '--halving')) {
    const corpus = unpack(spec);
    const golds = ['--gold', corpus.dev, '--test-gold', corpus.test];
    const { results } = sweep(corpus, [...SIMION_FLAGS, ...golds, ...grid]);
    const [{ options, iteration, dev, test }] = results.sort((a, b) => a.dev.aer - b.dev.aer);
    const winner = [options.alpha, options.beta, options.lambda ?? '–', iteration].map(String);
    printRow([spec, ...winner, dev.aer, test.aer, test.f]);
  }
}

const [study, ...args] = process.argv.slice(2);
const STUDIES = { table1, time, thresholds, settings };
if (!Object.hasOwn(STUDIES, study)) throw new Error(`name one of ${Object.keys(STUDIES)}`);
STUDIES[study](...args);
