import { join } from 'node:path';
import { expect, test } from 'vitest';
import { project, train } from '../../src/index.js';
import { folderWith, jsonLines, ROOT } from '../support/cli.js';

const aligner = await train({ input: join(ROOT, 'examples/en-fr.txt') }, { tokenize: true });

async function projected(files, flags) {
  const { path, call } = folderWith(files);
  await aligner.save(path('m'));
  return call(`project m -q ${flags}`);
}

const SOURCES = {
  'two columns': 'the\tO\nblack\tB-X\ndog\tI-X\n\nthe\tO\ncat\tB-Y\n',
  'numbered rows': '# text = the black dog\n1\tthe\tO\t-\n2\tblack\tB-X\t-\n3\tdog\tI-X\t-\n\n\n1\tthe\tO\t-\n2\tcat\tB-Y\t-\n\n',
  'CoNLL-2003': '-DOCSTART- -X- O O\r\n\r\nthe DT B-NP O\r\nblack JJ I-NP I-X\r\ndog NN I-NP I-X\r\n\r\nthe DT B-NP O\r\ncat NN I-NP I-Y\r\n',
}; // prettier-ignore
const TARGETS = {
  lines: 'le chien noir\nle chat\n',
  labelled: 'le\tB-Z\nchien\tO\nnoir\tO\n\nle\tO\nchat\tO\n',
  bare: '# first\nle\nchien\nnoir\n\nle\nchat\n',
};

test.each(Object.keys(SOURCES).map((name, k) => [name, Object.keys(TARGETS)[k]]))(
  'CoNLL of %s goes to a target that is %s',
  async (source, target) => {
    const { stdout } = await projected(
      { s: SOURCES[source], t: TARGETS[target] },
      '--conll s -t t',
    );
    expect(stdout).toBe('le\tO\nchien\tB-X\nnoir\tI-X\n\nle\tO\nchat\tB-Y\n\n');
  },
);

test('labels come back in their own scheme, and neighbours stay two entities', async () => {
  const pair = [['the', 'black', 'dog'], 'le chien noir'];
  const schemes = [
    ['O', 'B-X', 'L-X'],
    ['S-Y', 'B-X', 'E-X'],
    ['O', 'B-X', 'B-X'],
  ];
  const found = await aligner.project(schemes.map((labels) => [...pair, labels]));
  expect(found.map(({ spans }) => spans)).toEqual(schemes);
  await expect(aligner.project([[...pair, ['O']]])).rejects.toThrow('pair 1: it has 1 label for 3');
});

test('two CoNLL files are a corpus', async () => {
  const { call, read } = folderWith({ s: SOURCES['numbered rows'], t: TARGETS.labelled });
  await call('align -s s -t t --save-tokens tokens');
  expect(read('tokens')).toBe('the black dog ||| le chien noir\nthe cat ||| le chat\n');
});

const [EN, FR] = ['😀 the black dog', '😀 le chien noir'];
/** Each makes a record from its text, the place of "black" and that word, and a span that gets no place. */
const EXPORTS = {
  spaCy: (text, [start, end], _, lost) => ({ text, ents: [{ start, end, label: 'X' }], spans: { sc: lost ? [{ start: 1, end: 2 }] : [] } }),
  'spaCy, for training': (text, place) => [text, { entities: [[...place, 'X']] }],
  doccano: (text, place, _, lost) => ({ id: 7, text, label: [[...place, 'X'], ...(lost ? [[1, 2, 'Y']] : [])], size: [[1, 2]] }),
  'doccano, with relations': (text, [start, end], _, lost) => ({
    text,
    entities: [{ id: 1, start_offset: start, end_offset: end }, ...(lost ? [{ id: 2, start_offset: 1, end_offset: 2 }] : [])],
    relations: [{ from_id: 1, to_id: 1 }, ...(lost ? [{ from_id: 1, to_id: 2 }] : [])],
  }),
  'Label Studio': (text, [start, end], word) => ({
    data: { text },
    annotations: [{ result: [{ value: { choices: ['a'] } }, { id: 'a', value: { start, end, text: word, labels: ['X'] } }] }],
  }),
}; // prettier-ignore

test.each(Object.entries(EXPORTS))('an export of %s comes back in its form', async (_, make) => {
  const [given, expected] = [make(EN, [6, 11], 'black', true), make(FR, [11, 15], 'noir')];
  if (!Array.isArray(expected)) expected.confidences = [expect.any(Number)];
  const files = {
    line: JSON.stringify(given),
    array: JSON.stringify([given], null, 2),
    t: `${FR}\n`,
  };
  expect(jsonLines((await projected(files, '--json line -t t')).stdout)).toEqual([expected]);
  expect(JSON.parse((await projected(files, '--json array -t t')).stdout)).toEqual([expected]);
});

test('an export gets the tokens of its translation, which may be one of its fields', async () => {
  const record = {
    text: 'le chien',
    en: 'the dog\u200b.',
    tokens: [{ id: 0, start: 0, end: 2 }],
    sents: [],
  };
  const { stdout } = await projected(
    { j: JSON.stringify(record) },
    '--json j --columns en,text --onto source',
  );
  const tokens = [
    [0, 3],
    [4, 7],
    [7, 8],
    [8, 9],
  ].map(([start, end], id) => ({ id, start, end }));
  expect(jsonLines(stdout)).toEqual([{ text: record.en, en: record.en, tokens, confidences: [] }]);
});

test.each([
  ['--conll s -t one', 1, 'must match'],
  ['--conll t -t t', 1, 'found no column of labels'],
  ['--conll s', 2, '--conll needs the translation'],
  ['--json j -t t', 1, 'j has 1 record but t has 2 lines'],
  ['--json j -t one', 1, 'record 1: span [0, 9] ends past its side'],
  ['--json t -t t', 1, 't, record 1: no JSON object'],
  ['--tags -i x', 1, 'x, line 2: broken XML'],
])('project %s is refused', async (flags, status, message) => {
  const files = {
    s: SOURCES['two columns'],
    t: TARGETS.lines,
    one: 'le chat\n',
    j: '{"text":"a","label":[[0,9,"X"]]}',
    x: '<xliff>\n<a></b>',
  };
  expect(await projected(files, flags)).toMatchObject({
    status,
    stderr: expect.stringContaining(message),
  });
});

test("the library's errors name options, and not flags", async () => {
  const { path } = folderWith({ t: TARGETS.lines });
  await expect(
    aligner.projectFile({ conll: path('t'), target: path('t'), output: path('out') }),
  ).rejects.toMatchObject({
    message: expect.stringMatching(/sentence 1: found no column .*; spansColumn gives/),
    option: 'spansColumn',
  });
  expect(() => project(['a', 'b'], { links: [] }, [], { minConfidence: 2 })).toThrow(
    /^minConfidence must/,
  );
});
