// The default model beside its peers: test AER.
import { GOLD_CORPORA } from './corpora.js';
import { align, printHeader, printRow } from './measure.js';
import { eflomal, fastAlign } from './peers.js';
import { sized } from './toy.js';

export function accuracy(corpusOf) {
  printHeader([
    'Corpus',
    'fast_align',
    'eflomal',
    'eflomal, 4-character stems',
    'lexalign',
    'Against the better eflomal',
  ]);
  const ratios = ['hansards:247878', ...sized(GOLD_CORPORA, [])].map((spec) => {
    const corpus = corpusOf(spec);
    const runs = [fastAlign(corpus), eflomal(corpus), eflomal(corpus, 4), align(corpus)];
    const ratio = runs[3].aer / Math.min(runs[1].aer, runs[2].aer);
    printRow([`\`${spec}\``, ...runs.map(({ aer }) => aer), ratio]);
    return ratio;
  });
  printRow(['Mean', '', '', '', '', ratios.reduce((sum, ratio) => sum + ratio) / ratios.length]);
}
