// A corpus is read in one way, by its content before its names, or it is refused.
import { expect, test } from 'vitest';
import { folderWith } from '../support/cli.js';
import { tmx, transUnit, tu, xliff, xliffFile } from '../support/memories.js';
import { readShards } from '../support/read.js';

const PAIRS = [
  ['my sister sings well', 'ma sœur chante bien'],
  ['my uncle sings too', 'mon oncle chante aussi'],
  ['we hear my uncle', 'nous entendons mon oncle'],
];
const CLEAN = PAIRS.map((pair) => pair.join(' ||| '));
const each = (spell) => PAIRS.map(([en, fr], k) => `${spell(en, fr, k + 1)}\n`).join('');
const json = (spell) => each((...cells) => JSON.stringify(spell(...cells)));
const csv = (header) => `${header}\n${each((en, fr) => `${en},${fr}`)}`;
const turned = (header) => `${header}\n${each((en, fr) => `${fr},${en}`)}`;
const read = (contents, options) => readShards({ c: contents }, options);

test.each([
  [each((en, fr) => `eng\tfra\t${en}\t${fr}`), 'TSV without a header: source column 3, target column 4'],
  [each((en, fr, id) => `${id}\teng\t${en}\t9${id}\tfra\t${fr}`), 'TSV without a header: source column 3, target column 6'],
  [each((en, fr) => `The Daily Post\t${en}\t${fr}`), 'TSV without a header: source column 2, target column 3'],
  [`source,text,translation\n${each((en, fr) => `web,${en},${fr}`)}`, 'CSV with a header: source "text", target "translation"'],
  [`src,tgt,src_text,tgt_text\n${each((en, fr) => `en,fr,${en},${fr}`)}`, 'CSV with a header: source "src_text", target "tgt_text"'],
  [`key,en,fr\n${each((en, fr, id) => `${'abc'[id - 1]},${en},${fr}`)}`, 'CSV with a header: source "en", target "fr"'],
  [`,0,1\n${each((en, fr, id) => `${id},${en},${fr}`)}`, 'CSV with a header: source "0", target "1"'],
  [csv('en,fr').replaceAll(',', '\t'), 'TSV with a header: source "en", target "fr"'],
  [json((en, fr) => ({ source: 'web', en, fr })), 'JSON Lines: source "en", target "fr"'],
  [json((en, fr) => ({ target: { lang: 'fr', text: fr }, source: { lang: 'en', text: en } })), 'JSON Lines: source "source.text", target "target.text"'],
])('the sides of %j are found by their content, and named', async (contents, reading) => {
  expect(await read(contents)).toMatchObject({ lines: CLEAN, readings: [reading], warnings: [] });
}); // prettier-ignore

test('sentences without spaces are no ids, though each has a number', async () => {
  const { lines } = await read(each((_, __, n) => `we have ${n} cats\t我们有${n}只猫`));
  expect(lines[2]).toBe('we have 3 cats ||| 我们有3只猫');
});

test('named columns do not make a header of a row of codes', async () => {
  const contents = each((en, fr) => `eng\tfra\t${en}\t${fr}`);
  expect((await read(contents, { columns: '3,4' })).lines).toEqual(CLEAN);
});

test.each([
  'en,id',
  'Anglais,Français',
  'Englisch,Französisch',
  'English (US),French (France)',
  'EN_GB,fr_CA',
  'deu,nld',
  '0,1',
  'Column1,Column2',
  'sentence1,sentence2',
  'text,translation',
  'sourceText,targetText',
])('%s is a header', async (header) => {
  expect((await read(csv(header))).lines).toEqual(CLEAN);
});

test.each(['No,Non', 'Yes,Oui', 'English,anglais', 'It.,Il.', 'Thank you,Merci'])(
  '%s is a pair',
  async (row) => {
    expect((await read(csv(row))).lines).toEqual([row.replace(',', ' ||| '), ...CLEAN]);
  },
);

test.each(['Source,Quelle', 'English,Tok Pisin', 'en,xyz'])('%s needs a flag', async (row) => {
  await expect(read(csv(row))).rejects.toThrow(/header or a pair; --header .* --no-header/);
  expect((await read(csv(row), { header: true })).lines).toEqual(CLEAN);
  expect((await read(csv(row), { header: false })).lines).toHaveLength(4);
});

test.each([
  [each((en, _, id) => `${id}\t${en}`), /--columns A,B .* -s and -t/],
  [`source,target\n${each((_, fr) => `web,${fr}`)}`, /--columns A,B/],
  [`source,text,translation\n${each((en, fr, id) => `page ${'abc'[id - 1]},${en},${fr}`)}`, /--columns A,B/],
  [json((en, fr) => ({ source: en, target: [fr] })), /"target" has lists of sentences/],
  [csv('en,fr') + turned('fr,en'), /line 4: the header again, with its columns in another order/],
  ['1\n00:00:01,000 --> 00:00:02,000\nHello.\n', /is subtitles in SRT/],
  ['Anna\tB-PER\nsings\tO\n\nWe\tO\n', /is CoNLL/],
  [`# text = We sing\n${each((_, __, id) => `${id}${'\t_'.repeat(9)}`)}`, /is CoNLL/],
  ['\\id GEN\n\\c 1\n\\v 1 At first\n', /is scripture in USFM/],
  ['<?xml version="1.0"?>\n<martif type="TBX"></martif>\n', /a term base in TBX/],
])('%j is refused with its cause', async (contents, message) => {
  await expect(read(contents)).rejects.toThrow(message);
}); // prettier-ignore

test('a header that comes again is no pair', async () => {
  expect((await read(csv('en,fr').repeat(2))).lines).toEqual([...CLEAN, '', ...CLEAN]);
});

test.each([
  ['in the first column', '"a b\tw\nc d\tx\ne f."\ty\ng h\tz\n'],
  ['from the last column to the first', 'a b\t"w\nc d"\tx\ne f\ty\ng h\tz\n'],
])('a quotation that runs over rows %s joins none', async (_, rows) => {
  const expected = rows.trimEnd().replaceAll('\t', ' ||| ').split('\n');
  expect((await read(rows)).lines).toEqual(expected);
  const late = await read('a b\tx y\n'.repeat(20_000) + rows);
  expect(late.lines.slice(20_000)).toEqual(expected);
});

test('between single bars, quotation marks may be text too', async () => {
  const { lines } = await read('1|" a b|w x\n2|c d "|"y" z\n3|" e f "|v u\n');
  expect(lines).toEqual(['" a b ||| w x', 'c d " ||| "y" z', '" e f " ||| v u']);
  expect((await read('1|"a|b"|"w ""x"""\n2|c d|y z\n')).lines[0]).toBe('a|b ||| w "x"');
});

test('a cell of two lines is one, though it first comes late in a sheet', async () => {
  const { lines } = await read(`${'a b\tx y\n'.repeat(20_000)}"c\nd"\tz\n`);
  expect(lines.slice(20_000)).toEqual(['c d ||| z']);
});

const memory = (source) =>
  tmx(each((en, fr) => tu({ fr, en })), `<header srclang="${source}"/>`); // prettier-ignore

test.each([
  ['CSV', csv('en,fr'), turned('fr,en')],
  ['CSV by other names', csv('English,French'), turned('fr-FR,en-US')],
  ['CSV by roles', csv('source,target'), turned('tgt,src')],
  ['CSV by numbers', csv('en,fr'), turned('fr,en'), { columns: '1,2' }],
  ['CSV whose first shard alone has a header', turned('target,source'), each((en, fr) => `${fr},${en}`)],
  ['TSV', csv('en,fr').replaceAll(',', '\t'), turned('fr,en').replaceAll(',', '\t')],
  ['JSON Lines', json((en, fr) => ({ en, fr })), json((en, fr) => ({ fr, en }))],
  ['JSON Lines with any keys', json((q, r) => ({ q, r })), json((q, r) => ({ r, q }))],
  ['TMX', memory('en'), memory('fr')],
  ['TMX after CSV', csv('en,fr'), memory('fr')],
  ['CSV after TMX', memory('en'), turned('fr,en')],
  ['XLIFF', memory('en'), xliff(xliffFile(each((en, fr) => transUnit(fr, en)), 'fr', 'en'))],
])('a later shard of %s is read as the first is', async (_, a, b, options) => {
  for (const threads of [1, 2]) {
    const { lines, readings } = await readShards({ empty: '', a, b }, { ...options, threads });
    expect([lines, readings.length]).toEqual([[...CLEAN, ...CLEAN], 1]);
  }
}); // prettier-ignore

test.each([
  [csv('en,fr'), csv('en,de'), /b has "en" and "de", but the first shard has "en" and "fr"/],
  [json((en, fr) => ({ en, fr })), json((en, de) => ({ en, de })), /"en" and "de", but the first/],
  [memory('en'), memory('en').replaceAll('"fr"', '"de"'), /the languages "en", "fr", "de"/],
  [each((en, fr) => `${en} ||| ${fr}`), each((en, fr) => `${fr} ||| ${en}`), /the other way round/],
  [csv('en,fr'), turned('source,target'), /the other way round/],
])('after %j, the shard %j is refused', async (a, b, message) => {
  await expect(readShards({ a, b })).rejects.toThrow(message);
});

test('the commands say the reading once, unless they are quiet', async () => {
  const { call } = folderWith({ a: csv('en,fr'), b: turned('fr,en') });
  const line = /^reading CSV with a header: source "en", target "fr"\n/gm;
  for (const command of ['align --save m', 'apply m', 'filter m']) {
    expect((await call(`${command} -i a b`)).stderr.match(line)).toHaveLength(1);
    expect((await call(`${command} -i a b -q`)).stderr).toBe('');
  }
});
