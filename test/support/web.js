// What `lexalign/web` must answer as Node does, wherever it runs.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { built, folderWith, ROOT } from './cli.js';
import { pairsIn } from './synthetic.js';

const KNOWN = pairsIn(readFileSync(join(ROOT, 'examples/en-fr.txt'), 'utf8'));

const PAIRS = [
  ...KNOWN.slice(0, 10),
  ['The U.S. dog, at www.example.com: 3.14 e.g.', 'Le chien EU:n à 12:30，ａ．ｂ ａ：ｂ a﹕b.'],
  ['<b>İstanbul</b> 😀 cat’s {n}', '\ufeffle <b>ΟΔΟΣ</b> chat\u00a0noir \ud83d {n}'],
  ['京都の黒い犬は寝ている。', 'แมวดำนอนหลับ צה"ל 黑狗在睡觉'],
  ['the\r\nblack ca\rt é\u0085€', 'le chat\tnoir\n'],
  [['the', 'black dog', ''], 'le chien noir'],
  ['', 'rien'],
];

/** It is aligned in pieces. */
const LONG = ['the dog '.repeat(520), 'le chien '.repeat(520)];

const OPTIONS = [
  { scores: true },
  { scores: true, tokenize: true },
  { direction: 'reverse', markup: '</?b>', protect: /\{\w+\}/, wordChars: '’' },
  { scores: true, symmetrize: 'grow-diag-final-and', linksOver: 'whitespace' },
];

/** It uses nothing around it, so that a page can run its text. */
export async function answersOf(Aligner, bytes, { pairs, options, long }) {
  const aligner = await Aligner.load(bytes);
  const answers = [aligner.options, aligner.learned, [...aligner.lexicon({ top: 2 })]];
  for (const own of options) {
    const warnings = [];
    const onWarning = (message) => warnings.push(message);
    answers.push(await aligner.align(pairs, { ...own, onWarning }), warnings);
  }
  return [...answers, await aligner.align([long], { direction: 'forward' })];
}

export const QUESTIONS = { pairs: PAIRS, options: OPTIONS, long: LONG };

/** A gzipped file of each model, of a pruned and a sampled one, and the stored ones of later formats. */
export async function modelFiles() {
  const { train } = built('src/index.js');
  const folder = folderWith();
  const all = [
    ...built('src/models/registry.js').MODELS.map(({ name }) => ({ model: name })),
    { model: 'hmm', prune: 0.01 },
    { sample: 20 },
  ];
  const files = {};
  for (const options of all) {
    await (await train(KNOWN, options)).save(folder.path('model.gz'));
    files[JSON.stringify(options)] = readFileSync(folder.path('model.gz'));
  }
  for (const name of ['model-1/joint.model', 'model-2/joint.model.gz', 'model-3/joint.model.gz']) {
    files[name] = readFileSync(join(ROOT, 'test/formats', name));
  }
  return files;
}
