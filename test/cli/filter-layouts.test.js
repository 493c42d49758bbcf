// filter writes all its shards as one file that reads back as the pairs that passed.
import { expect, test } from 'vitest';
import { folderWith } from '../support/cli.js';
import { tmx, transUnit, tu, xliff, xliffFile } from '../support/memories.js';

const TEXT = 'the cat ||| le chat\nthe dog ||| le chien\na cat , too ||| un chat , aussi\n';

async function filter(shards, flags = '') {
  const { call } = folderWith({ ...shards, text: TEXT.repeat(20) });
  await call('align -i text --save m');
  return call(`filter m -q --min-quality 0.3 -i ${Object.keys(shards).join(' ')} ${flags}`.trim());
}

const CSV = 'id,en,fr\n1,the cat,le chat\n';
const JSONL = '{"t":{"en":"the cat","fr":"le chat"}}\n';

test.each([
  [CSV, 'fr;id;en\nun chat , aussi;2;a cat , too\n', `${CSV}2,"a cat , too","un chat , aussi"\n`],
  [CSV, '{"fr":"le chien","en":"the dog"}\n', `${CSV},the dog,le chien\n`],
  [CSV, tmx(tu({ fr: 'le chien', en: 'the dog' })), `${CSV},the dog,le chien\n`],
  ['en,fr\n', 'fr,en\nle chien,the dog\n', 'en,fr\nthe dog,le chien\n'],
  ['', CSV, CSV],
  ['the cat ||| le chat\n', 'the dog\tle chien\n', 'the cat ||| le chat\nthe dog ||| le chien\n'],
  [JSONL, 'fr,en\nle chien,the dog\n', `${JSONL}{"t":{"en":"the dog","fr":"le chien"}}\n`],
])('after %j, the shard %j takes its layout', async (a, b, stdout) => {
  expect(await filter({ a, b })).toMatchObject({ status: 0, stdout });
});

test('a column that the first shard lacks is not dropped in silence', async () => {
  const { stderr } = await filter({ a: CSV, b: 'id,en,fr,year\n2,the dog,le chien,1999\n' });
  expect(stderr).toMatch(/b: .* without any fields that this lacks/);
});

const [CAT, DOG, JUNK] = [['the cat', 'le chat'], ['the dog', 'le chien'], ['the dog', 'zzz qqq']]; // prettier-ignore
const memory = (...pairs) => tmx(pairs.map(([en, fr]) => tu({ en, fr })).join(''));
const file = (...pairs) => xliffFile(pairs.map((pair) => transUnit(...pair)).join(''));
const segment = ([source, target]) =>
  `<segment><source>${source}</source><target>${target}</target></segment>`;
const unit = (...pairs) =>
  `\n<unit id="u"><notes><note>n</note></notes>${pairs.map(segment).join('')}</unit>`;
const second = (...files) =>
  `<xliff version="2.0" srcLang="en" trgLang="fr">${files.map(([id, units]) => `\n<file id="${id}">${units}</file>`).join('')}</xliff>\n`;

test.each([
  ['TMX', { a: memory(CAT, JUNK), b: memory(JUNK, DOG) }, memory(CAT, DOG)],
  ['TMX without units', { a: memory() }, memory()],
  ['TMX after one without units', { a: memory(), b: memory(DOG) }, memory(DOG)],
  ['XLIFF 1.2', { a: xliff(file(JUNK, CAT)), b: xliff(file(DOG)) }, xliff(file(CAT) + file(DOG))],
  ['XLIFF 2, with no empty unit or file', { a: second(['f', unit(JUNK) + unit(JUNK, CAT)], ['g', unit(JUNK, JUNK)]) }, second(['f', unit(CAT)])],
  ['XLIFF 2, with no id twice', { a: second(['f', unit(CAT)]), b: second(['f', unit(DOG)]) }, second(['f', unit(CAT)], ['f-2', unit(DOG)])],
])('%s stays valid', async (_, shards, expected) => {
  const { status, stdout } = await filter(shards);
  expect([status, stdout.replace(/>\s+</g, '><')]).toEqual([0, expected.replace(/>\s+</g, '><')]);
}); // prettier-ignore

test('what cannot go into the first memory is refused', async () => {
  for (const b of [CSV, second(['f', unit(DOG)])]) {
    const { status, stderr } = await filter({ a: xliff(file(CAT)), b }, '-o out');
    expect([status, stderr]).toEqual([1, expect.stringContaining('filter it by itself')]);
  }
});
