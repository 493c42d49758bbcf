import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { LexalignError, project, train, UsageError } from '../../src/index.js';
import { folderWith, jsonLines, ROOT } from '../support/cli.js';
import { linksIn } from '../support/synthetic.js';

const CORPUS = join(ROOT, 'examples/en-fr.txt');
const tokens = (count) => Array.from({ length: count }, String);

test.each([
  ['follows a reordering', [3, 3], '0-0 1-2 2-1', [1, 3], [1, 3]],
  ['takes in unlinked tokens between linked ones', [2, 4], '0-0 1-3', [0, 2], [0, 4]],
  ['leaves out unlinked tokens beside them', [1, 3], '0-1', [0, 1], [1, 2]],
  ['keeps a token that it shares with another span', [2, 1], '0-0 1-0', [1, 2], [0, 1]],
  ['covers a translation that other words break', [2, 3], '0-1 1-0 1-2', [1, 2], [0, 3]],
  ['gives nothing to a word without a translation', [3, 2], '0-0 2-1', [1, 2], null],
  ['gives nothing to an empty span', [2, 2], '0-0 1-1', [1, 1], null],
  ['gives nothing to a pair that has no links', [2, 2], '', [0, 2], null],
])('projection %s', (_, lengths, line, span, expected) => {
  const [links] = linksIn(`${line}\n`);
  expect(project(lengths.map(tokens), { links }, [span])).toEqual([expected]);
});

const PLAIN = (line) => ({ links: linksIn(`${line}\n`)[0] });
const spelled = (pair, line, spans) =>
  project(
    pair.map((side) => side.split(' ')),
    PLAIN(line),
    spans,
  ).map(
    (span) =>
      span &&
      pair[1]
        .split(' ')
        .slice(...span)
        .join(' '),
  );

test('one stray link does not swell a span', () => {
  const pair = ['much of summer in Switzerland', 'Großteil des Sommers in der Schweiz'];
  expect(spelled(pair, '0-0 1-1 2-2 3-3 4-0 4-5', [[4, 5]])).toEqual(['Schweiz']);
});

test('a token that two spans share goes to one of them', () => {
  expect(
    spelled(['a b c', 'x y z'], '0-0 1-0 1-1 2-2', [
      [0, 1],
      [1, 2],
    ]),
  ).toEqual(['x', 'y']);
});

test('a span cuts no brackets that the translator added', () => {
  const [found] = spelled(['Acme Works closed', 'Acme ( Werke ) schloss'], '0-0 1-2 2-4', [[0, 2]]);
  expect(['Acme', 'Werke', 'Acme ( Werke )']).toContain(found);
});

test('spans stay apart or nested and keep brackets whole, in either direction', () => {
  const side = fc.array(fc.constantFrom('a', 'B', ',', '(c', 'd)'), { minLength: 1, maxLength: 9 });
  const cases = fc.tuple(fc.integer({ min: 1, max: 8 }), side).chain(([n, target]) =>
    fc.record({
      pair: fc.constant([tokens(n), target]),
      cells: fc.array(
        fc.tuple(fc.nat(n - 1), fc.nat(target.length - 1), fc.integer({ min: 1, max: 100 })),
        { maxLength: 20, size: 'max' },
      ),
      spans: fc.array(
        fc.tuple(fc.nat(n), fc.nat(n)).map((ends) => ends.sort()),
        { maxLength: 6 },
      ),
    }),
  );
  const areApart = (a, b) => a[1] <= b[0] || b[1] <= a[0];
  const holds = (a, b) => a[0] <= b[0] && b[1] <= a[1];
  fc.assert(
    fc.property(cases, ({ pair, cells, spans }) => {
      const posteriors = cells.map((cell) => cell[2] / 100);
      const found = project(pair, { links: cells.map(([i, j]) => [i, j]), posteriors }, spans);
      const turned = { links: cells.map(([i, j]) => [j, i]), posteriors };
      expect(project(pair.toReversed(), turned, spans, { onto: 'source' })).toEqual(found);
      const placed = [...found.keys()].filter((k) => found[k]);
      for (const [a, b] of placed.flatMap((a) => placed.map((b) => [a, b]))) {
        if (areApart(spans[a], spans[b])) expect(areApart(found[a], found[b])).toBe(true);
        if (holds(spans[a], spans[b])) expect(holds(found[a], found[b])).toBe(true);
      }
      const open = [];
      pair[1].forEach((token, at) => {
        if (token === '(c') open.push(at);
        const partner = token === 'd)' ? open.pop() : undefined;
        for (const [start, end] of partner === undefined ? [] : found.filter(Boolean))
          expect(start <= partner && partner < end).toBe(start <= at && at < end);
      });
    }),
    { numRuns: 500 },
  );
});

test('spans count in the side as it was given, and take every token that they touch', async () => {
  const aligner = await train({ input: CORPUS });
  const texts = async (pair, parts, options) => {
    const [alignment] = await aligner.align([pair], options);
    const spans = parts.map((part) => [pair[0].indexOf(part), pair[0].indexOf(part) + part.length]);
    return project(pair, alignment, spans).map((span) => span && pair[1].slice(...span));
  };
  const spaced = [' the \tblack\r\ndog', 'le\n chien  noir '];
  expect(await texts(spaced, ['black', 'ck\r\nd', '\t'])).toEqual(['noir', 'chien  noir', null]);
  expect(await texts([spaced[0], ['le', 'chien', 'noir']], ['dog'])).toEqual([['chien']]);
  const marked = ['The <b>black</b> dog sleeps.', '😀 Le chien noir dort.'];
  expect(await texts(marked, ['<b>black</b>', 'sleeps'], { markup: '</?b>' })).toEqual([
    'noir',
    'dort',
  ]);
});

test('wrong spans, links and options are refused', () => {
  const projecting =
    (span, links = [], options) =>
    () =>
      project(['a b', 'c'], { links }, [span], options);
  expect(projecting([0, 4])).toThrow('span [0, 4] ends past its side, whose length is 3');
  for (const span of [[2, 1], [-1, 1], [0, 0.5], [0], 0, null, { start: 0 }])
    expect(projecting(span)).toThrow(LexalignError);
  expect(projecting([0, 1], [[0, 1]])).toThrow('link 0-1 is not inside the pair');
  expect(projecting([0, 1], [], { onto: 'fr' })).toThrow(UsageError);
});

async function withModel() {
  const folder = folderWith();
  await folder.call(['align', '-i', CORPUS, '--save', 'm']);
  const projected = (records, flags = '') =>
    folder.call(`project m -i - ${flags}`.trim(), {
      input: records
        .map((own) => `${typeof own === 'string' ? own : JSON.stringify(own)}\n`)
        .join(''),
    });
  return { ...folder, projected };
}

const DOG = { source: 'the black dog', target: 'le chien noir' };

test('the command counts code points, keeps labels and ids, and answers every line', async () => {
  const { projected } = await withModel();
  const fr = '😀😀 Le chien noir dort.';
  const records = [
    {
      n: 1,
      text: { en: '😀 The black dog sleeps.', fr },
      ner: {
        all: [
          [6, 15, 'A', { p: 1 }],
          [0, 23],
        ],
      },
    },
    'no JSON',
    { n: 3, text: { en: 'the dog', fr: '' }, ner: { all: [[4, 7]] } },
    { n: 4, text: { en: ['the', 'black', 'dog'], fr: 'le chien noir' }, ner: { all: [[1, 2]] } },
    { n: 5, text: { en: 'the dog', fr: 'le chien' } },
  ];
  const flags = '--tokenize --columns text.en,text.fr --spans-column ner.all --id-column n';
  const { stdout, stderr } = await projected(records, flags);
  expect(jsonLines(stdout)).toMatchObject([
    {
      id: 1,
      text: fr,
      spans: [
        [6, 16, 'A', { p: 1 }],
        [0, 22],
      ],
    },
    { text: '', spans: [] },
    { id: 3, text: '', spans: [null] },
    { id: 4, text: 'le chien noir', spans: [[9, 13]] },
    { id: 5, text: 'le chien', spans: [] },
  ]);
  expect(stderr).toMatch(/skipped 1 line with no JSON object \(line 2\)/);
  const back = await projected([{ ...DOG, spans: [[9, 13]] }], '--onto source');
  expect(jsonLines(back.stdout)).toMatchObject([{ text: DOG.source, spans: [[4, 9]] }]);
});

test('a span that is an object comes back as one, with its other fields', async () => {
  const { projected } = await withModel();
  const spans = [
    { start: 4, end: 9, label: 'COLOUR' },
    { start: 10, end: 13, text: 'dog', token_start: 2 },
  ];
  expect(jsonLines((await projected([{ ...DOG, spans }])).stdout)[0].spans).toEqual([
    { start: 9, end: 13, label: 'COLOUR' },
    { start: 3, end: 8, text: 'chien' },
  ]);
});

test('each span has a confidence, and --min-confidence drops the doubtful', async () => {
  const { projected } = await withModel();
  const record = {
    source: 'the black dog zorp blip',
    target: 'le chien noir qa qo',
    spans: [
      [4, 9],
      [14, 18],
    ],
  };
  const [{ spans, confidences }] = jsonLines((await projected([record])).stdout);
  expect(confidences[0]).toBeGreaterThan(confidences[1]);
  const [strict] = jsonLines(
    (await projected([record], `--min-confidence ${confidences[0]}`)).stdout,
  );
  expect([strict.spans, spans[0]]).toEqual([
    [[9, 13], null],
    [9, 13],
  ]);
  expect((await projected([record], '--min-confidence much')).status).toBe(2);
});

test.each([
  [
    { ...DOG, source: '😀 dog', spans: [[2, 6]] },
    'line 2: span [2, 6] ends past its side, whose length is 5',
  ],
  [{ ...DOG, spans: [4, 9] }, 'line 2: a span must be [start, end]'],
  [{ ...DOG, spans: 'dog' }, 'line 2: the spans must be a list'],
  [{ ...DOG, entities: [[4, 9]] }, 'no record has "spans"; --spans-column'],
])('the command refuses %j, and writes no file', async (record, message) => {
  const { projected, list } = await withModel();
  const { status, stderr } = await projected([DOG, record], '-o out');
  expect([status, stderr, list()]).toEqual([1, expect.stringContaining(message), ['m']]);
});

test('a name keeps a translation that is in lower case', () => {
  const pair = ['the Government refuses it', 'le gouvernement le refuse'];
  const alignment = {
    links: [
      [0, 0],
      [1, 1],
    ],
    posteriors: [0.9, 0.95],
  };
  expect(project(pair, alignment, [[4, 14]])).toEqual([[3, 15]]);
});
