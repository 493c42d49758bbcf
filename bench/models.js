// Test AER of every model, with its defaults unless said.
import { readFileSync } from 'node:fs';
import { linesOf } from './corpora.js';
import { align, printHeader, printRow } from './measure.js';

const RUNS = [
  'ibm1',
  'ibm1 --prior 0.01',
  'convex',
  'ibm2',
  'diagonal',
  'loglinear --prior 0',
  'loglinear',
  'hmm',
  'joint',
];

export function models(corpusOf) {
  const corpora = ['hansards:247878', 'roen'].map(corpusOf);
  printHeader(['`--model`', ...corpora.flatMap(({ spec }) => [`\`${spec}\` forward`, 'both'])]);
  for (const run of RUNS) {
    const cells = corpora.flatMap((corpus) => {
      const log = corpus.path('metrics');
      align(corpus, `--model ${run} --gold ${corpus.test} --metrics ${log}`);
      const [forward, , both] = linesOf(readFileSync(log, 'utf8'))
        .slice(-3)
        .map((line) => JSON.parse(line).aer);
      return [forward, both];
    });
    printRow([`\`${run}\``, ...cells]);
  }
}
