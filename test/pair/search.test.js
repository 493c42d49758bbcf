import { expect, test } from 'vitest';
import { built, folderWith } from '../support/cli.js';
import { documentsOf, strictF1, syntheticBeads } from '../support/documents.js';
import { randomSource } from '../support/synthetic.js';
import { HAS_RUNTIME, writeEncoder } from '../support/tiny-encoder.js';

const { pair, train } = built('src/index.js');
const { Band } = built('src/tools/pair/band.js');
const { likelyBeads, Scores, SHAPES } = built('src/tools/pair/search.js');

const beadOf = ({ sourcePlace, targetPlace }) =>
  [sourcePlace, targetPlace].map((place) => `[${place.sentences.join(', ')}]`).join(':');

async function run({ source, target, gold }, options) {
  const warnings = [];
  const onWarning = (message) => warnings.push(message);
  const pairs = await pair([[source, target]], { threads: 1, onWarning, ...options });
  return { pairs, warnings, f1: strictF1(gold, pairs.map(beadOf)) };
}

test("a bead's probability is its share of all the paths", () => {
  const [rows, columns] = [4, 3];
  const band = new Band(0, new Int32Array(rows + 1), new Int32Array(rows + 1).fill(columns));
  const scores = new Scores(band);
  const scoreOf = (i, j, a, b) => Math.fround(Math.sin(i + 3 * j + 7 * a + 11 * b));
  scores.add(scoreOf);
  const omissions = { lone: { source: -1, target: -2 }, gap: -1.5, inGap: -0.25 };
  const weights = new Map();
  let total = 0;
  const walk = (i, j, sum, beads) => {
    if (i > rows || j > columns) return;
    if (i === rows && j === columns) {
      total += Math.exp(sum);
      for (const bead of beads) weights.set(bead, (weights.get(bead) ?? 0) + Math.exp(sum));
    }
    for (const { source: a, target: b } of SHAPES) {
      const score = a * b ? scoreOf(i + a, j + b, a, b) : omissions.lone[a ? 'source' : 'target'];
      walk(i + a, j + b, sum + score, [...beads, `${[i, i + a, j, j + b]}`]);
    }
    for (let length = 1; length <= rows; length++) {
      const gap = sum + omissions.gap + length * omissions.inGap;
      walk(i + length, j, gap, beads);
      walk(i, j + length, gap, beads);
    }
  };
  walk(0, 0, 0, []);
  const found = likelyBeads(scores, omissions);
  expect(found.length).toBe([...weights.values()].filter((own) => own / total >= 0.02).length);
  for (const { source, target, confidence } of found)
    expect(confidence).toBeCloseTo(weights.get(`${source},${target}`) / total, 6);
});

const BEADS = syntheticBeads(240);
const OTHER = syntheticBeads(120, 2);
const part = (from, to) => BEADS.slice(from, to);

test.each([
  ['a missing chapter', BEADS, [...part(0, 90), ...part(150)]],
  ['a long preface', [...OTHER, ...BEADS], BEADS],
  ['a moved section', BEADS, [...part(0, 50), ...part(90, 200), ...part(50, 90), ...part(200)]],
  ['another chapter on each side', BEADS, [...part(0, 120), ...OTHER.slice(0, 30), ...part(150)]],
])('texts that share no word are paired, with %s', async (_, source, target) => {
  const { f1, warnings } = await run(documentsOf(source, target));
  expect(f1).toBeGreaterThan(0.96);
  expect(warnings).toEqual([]);
});

test('unrelated texts get a warning and no confident pair', async () => {
  const { pairs, warnings } = await run(documentsOf(part(0, 100), OTHER.slice(0, 100)), {
    minConfidence: 0.2,
  });
  expect(warnings).toEqual([
    expect.stringMatching(/^source 0 and target 0 seem .*no translations/),
  ]);
  expect(pairs).toEqual([]);
});

test('a dictionary or a model tells which sentence is missing where lengths cannot', async () => {
  const [source, target] = [
    'cat dog hen owl ram eel fox pig ant',
    'кот пёс кур сыч бар уго лис хря мур',
  ].map((own) => own.split(' '));
  const words = source.map((word, k) => [word, target[k]]);
  const model = await train(words, { model: 'ibm1', direction: 'reverse' });
  const lines = (own) => own.map((word) => `${word} ${word} ${word}`);
  const documents = {
    source: lines(source.toSpliced(2, 1)),
    target: lines(target.toSpliced(6, 1)),
    gold: [],
  };
  const hasOwl = async (options) =>
    (await run(documents, options)).pairs.map(beadOf).includes('[2]:[3]');
  expect(await hasOwl({})).toBe(false);
  expect(await hasOwl({ dictionary: words })).toBe(true);
  expect(await hasOwl({ from: model })).toBe(true);
});

test.runIf(HAS_RUNTIME)('an encoder tells it where no word comes twice', async () => {
  const { path, read, write } = folderWith();
  writeEncoder(path());
  // Otherwise a word and its translation would share their number.
  write('tokenizer.json', read('tokenizer.json').replace(/"t(\d)/g, '"t9$1'));
  const lines = (prefix, missing) =>
    Array.from(
      { length: 20 },
      (_, k) => `${prefix}${100 + 2 * k} ${prefix}${101 + 2 * k}`,
    ).toSpliced(missing, 1);
  const documents = { source: lines('s', 3), target: lines('t9', 16), gold: [] };
  const beadsWith = async (options) => (await run(documents, options)).pairs.map(beadOf);
  expect(await beadsWith({})).not.toContain('[9]:[10]');
  expect(await beadsWith({ encoder: path() })).toContain('[9]:[10]');
});

test('times pair cues whose text says nothing, at another frame rate and with a delay', async () => {
  const random = randomSource(5);
  let now = 0;
  const cues = Array.from({ length: 120 }, () => [
    (now += 0.2 + 3 * random()),
    (now += 1 + 3 * random()),
  ]);
  const kept = [0, 1].map((side) => cues.filter((_, k) => k % 14 !== 3 + 6 * side));
  const srt = (own, text, shift) =>
    own
      .map(
        (cue) =>
          `${cue.map((at) => new Date(1000 * shift(at)).toISOString().slice(11, 23)).join(' --> ')}\n${text}\n`,
      )
      .join('\n');
  const source = srt(kept[0], 'la la', (at) => at);
  const target = srt(kept[1], 'ля ля', (at) => (at * 25) / 23.976 + 17 + 0.2 * random());
  const gold = kept[0].flatMap((cue, i) =>
    kept[1].includes(cue) ? `[${i}]:[${kept[1].indexOf(cue)}]` : [],
  );
  expect((await run({ source, target, gold })).f1).toBeGreaterThan(0.95);
});

test.each([
  [['text', 'texte'], {}, /give documents as/],
  [[], { minConfidence: 2 }, /minConfidence must be/],
  [[], { language: 'en' }, /no option named language/],
  [[], { languages: ['en', '"'] }, /languages must be two codes/],
])('the library refuses %j with %j', async (documents, options, message) => {
  await expect(pair(documents, options)).rejects.toThrow(message);
});
