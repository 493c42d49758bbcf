import fc from 'fast-check';
import { expect, test } from 'vitest';
import { built } from '../support/cli.js';

const { sentencesIn } = built('src/tools/pair/split.js');
const { cuesIn } = built('src/tools/pair/cues.js');

const split = (text, language) => Array.from(sentencesIn(text, language), (own) => own.text);

test.each([
  ['en', 'Mr. Smith met J. K. Lee at 3.5 km.|"Go!" he said.|\'Never.\'|Is it?|Yes.'],
  ['en', '1.2. A title.|See www.example.org.|It was 1987.|Then it ended.'],
  ['de', 'Am 3. Mai kam z. B. Prof. Meier.|Dann ging er.'],
  ['fr', '« Viens ! » dit-il.|M. Dupont est là.|Quoi ?|Rien.'],
  ['hi', 'यह घर है।|वह बड़ा है।'],
  ['zh', '他来了。|她说：“你好！”|我们走吧？|（好的。）'],
])('sentences end where they should in %s: %s', (language, marked) => {
  expect(split(marked.replaceAll('|', language === 'zh' ? '' : ' '), language)).toEqual(
    marked.split('|'),
  );
});

test.each(['\n', '\r\n'])('wrapped lines are joined, but no heading or item, with %j', (end) => {
  const lines = [
    'The Garden',
    'It lies behind the old station, where the',
    'Friends of the Park once kept their well-',
    'known bees. Nobody goes there now, except',
    'Anna and her two brothers, who bring along',
    '* a spade',
    '* seeds',
    '-----',
  ];
  expect(split(lines.join(end))).toEqual([
    'The Garden',
    'It lies behind the old station, where the Friends of the Park once kept their well-known bees.',
    'Nobody goes there now, except Anna and her two brothers, who bring along',
    '* a spade',
    '* seeds',
  ]);
});

test('a wrapped script without spaces gets none', () => {
  expect(split('花园在老车站的后面，那里从\n前有人养蜂。现在已经没有人\n去了。')).toEqual([
    '花园在老车站的后面，那里从前有人养蜂。',
    '现在已经没有人去了。',
  ]);
});

test('where text is not wrapped, a line is a paragraph', () => {
  const lines = [
    'A Long Heading Without Any Full Stop',
    'It rained all day.',
    'We stayed in.',
    'So did they.',
  ];
  expect(split(lines.join('\n'))).toEqual(lines);
});

test('splitting loses no letter, and each span holds its sentence', () => {
  const unit = fc.constantFrom(
    'a',
    'B',
    '7',
    '. ',
    '! ',
    ' ',
    '\n',
    '\r\n',
    '"',
    '-',
    '中',
    '。',
    '𐐀',
    '|',
    'x'.repeat(700),
  );
  const letters = (text) => text.replace(/[^\p{L}\p{N}]/gu, '');
  fc.assert(
    fc.property(fc.string({ unit, maxLength: 60, size: 'max' }), (text) => {
      const sentences = [...sentencesIn(text)];
      expect(letters(sentences.map((own) => own.text).join(''))).toBe(letters(text));
      for (const own of sentences)
        expect(text.slice(own.start, own.end).replace(/\s/g, '')).toBe(
          own.text.replaceAll(' ', ''),
        );
    }),
  );
});

const cues = async (text) =>
  (await cuesIn('film', text)).map(({ number, seconds, text }) => [number, ...seconds, text]);

test.each(['\n', '\r\n'])(
  'SRT may have tags, and missing or stray blank lines, with %j',
  async (end) => {
    const text = `1\n00:00:01,000 --> 00:00:02,500 X1:3\n{\\an8}<i>Hi</i>, <font color="red">you</font>\n1 < 2\n2
00:00:03,000 --> 00:00:04,000\n\n3\n00:00:05,000 --> 00:00:06,000\n42\n\n10:30 -> 11:00\n\n4\n01:00:07,000 --> 01:00:07,000\nEnd`;
    expect(await cues(text.replaceAll('\n', end))).toEqual([
      [0, 1, 2.5, 'Hi, you 1 < 2'],
      [2, 5, 6, '42 10:30 -> 11:00'],
      [3, 3607, 3607, 'End'],
    ]);
  },
);

test("WebVTT's names, notes and styles are no text", async () => {
  const text = `WEBVTT\n\nSTYLE\n::cue { color: red }\n\nintro\n00:01.000 --> 00:02.000 line:0\n<v Bob>You &amp; me
\nNOTE a remark\n\nnext\n00:03.000 --> 00:04.000\nNOTE this\n`;
  expect(await cues(text)).toEqual([
    [0, 1, 2, 'You & me'],
    [1, 3, 4, 'NOTE this'],
  ]);
});

test('a wrong time is an error with its line', async () => {
  const text = '1\n00:00:01,000 --> 00:00:02,000\nHi\n\n2\n00:00:03,000 --> 00:00:xx,000\nHo\n';
  await expect(cues(text)).rejects.toThrow(/^film, line 6: a cue's times/);
});
