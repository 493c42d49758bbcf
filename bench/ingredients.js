// What each part of the default model is worth: dev AER without it.
import { GOLD_CORPORA, SMALL_CORPORA } from './corpora.js';
import { align, printHeader, printRow, score } from './measure.js';
import { sized } from './toy.js';

const OTHERS = sized(GOLD_CORPORA, []).filter((spec) => !SMALL_CORPORA.includes(spec));

const WITHOUT = {
  'Nothing left out': '',
  'Training the HMM': '--iterations 0',
  Stems: '--stems none',
  'Stems and case folding': '--stems none --no-fold-case',
  Spelling: '--spelling 0',
  'Rules for scripts': '--no-script-rules',
  'Damping punctuation': '--punctuation 1',
  "NULL's power": '--null-power 1',
  'Jumps by word': '--no-word-jumps',
  'Posterior decoding': '--symmetrize grow-diag',
};

export function ingredients(corpusOf) {
  const groups = [SMALL_CORPORA, ...OTHERS.map((spec) => [spec])].map((specs) =>
    specs.map(corpusOf),
  );
  const mean = (numbers) => numbers.reduce((sum, x) => sum + x) / numbers.length;
  printHeader([
    'Without',
    'Flags',
    '`xlwa-*`',
    ...OTHERS.map((spec) => `\`${spec}\``),
    'Mean of the 10',
  ]);
  for (const [name, flags] of Object.entries(WITHOUT)) {
    const aers = groups.map((corpora) =>
      corpora.map((corpus) => score(corpus.dev, align(corpus, flags).links).aer),
    );
    printRow([name, flags && `\`${flags}\``, ...aers.map(mean), mean(aers.flat())]);
  }
}
