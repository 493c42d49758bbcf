import { expect, test } from 'vitest';
import { tmx, transUnit, tu, xliff, xliffFile } from '../support/memories.js';
import { readShards } from '../support/read.js';

const read = (contents, options) => readShards({ c: contents }, options);
const ONE = tu({ fr: 'un', en: 'one' });

test.each([
  ['the header, by its region', tmx(ONE, '<header srclang="en-US"/>')],
  ['the header, without its region', tmx(tu({ 'fr-FR': 'un', en_GB: 'one' }))],
  ['the unit', tmx(tu({ fr: 'un', en: 'one' }, ' srclang="en"'), '<header srclang="*all*"/>')],
  ['the unit against the header', tmx(tu({ fr: 'un', en: 'one' }, ' srclang="en"'), '<header srclang="fr"/>')],
])('the source language is that of %s', async (_, contents) => {
  expect((await read(contents)).lines).toEqual(['one ||| un']);
}); // prettier-ignore

test('regions of a language are one side, unless one is named or they are the two sides', async () => {
  const regions = tmx(tu({ 'en-US': 'a', 'pt-BR': 'x' }) + tu({ 'en-GB': 'b', 'pt-PT': 'y' }));
  expect(await read(regions)).toMatchObject({ lines: ['a ||| x', 'b ||| y'], warnings: [] });
  expect((await read(regions, { columns: 'en,pt-PT' })).lines).toEqual(['', 'b ||| y']);
  const both =
    tu({ 'en-US': 'color', 'en-GB': 'colour' }) + tu({ 'en-GB': 'tyre', 'en-US': 'tire' });
  expect((await read(tmx(both))).lines).toEqual(['color ||| colour', 'tire ||| tyre']);
});

test.each([
  [xliff(xliffFile(transUnit('a', 'x')) + xliffFile(transUnit('b', 'y'), 'en', 'de')), /"en", "fr", "de"; --columns/],
  [tmx(ONE.repeat(2000) + tu({ en: 'b', de: 'y' })), /"en", "fr", "de"; --columns/],
  [tmx(tu({ en: 'a', 'zh-CN': 'x' }) + tu({ en: 'b', 'zh-TW': 'y' })), /"zh-cn", "zh-tw"; --columns/],
  [Buffer.from(tmx(tu({ en: 'tea', fr: 'thé' })), 'latin1'), /not valid in its encoding; --encoding/],
])('memory %# is refused', async (contents, message) => {
  await expect(read(contents)).rejects.toThrow(message);
}); // prettier-ignore

test("an XLIFF's files are read in one direction, and --columns picks among them", async () => {
  const files = xliffFile(transUnit('a', 'x')) + xliffFile(transUnit('y', 'b'), 'fr', 'en');
  expect((await read(xliff(files))).lines).toEqual(['a ||| x', 'b ||| y']);
  const more = xliff(files + xliffFile(transUnit('c', 'z'), 'en', 'de'));
  expect((await read(more, { columns: 'en,de' })).lines).toEqual(['', '', 'c ||| z']);
});

test.each([
  ['un <mrk mtype="x-sdl-deleted">vieux <g id="1">pont</g></mrk><mrk mtype="x-sdl-added">port</mrk>', 'un port'],
  ['<mrk mtype="seg">Oui.</mrk><mrk mtype="seg">Non.</mrk>', 'Oui. Non.'],
  ['fe<ph>\\-</ph>nêtre', 'fenêtre'],
  ['fe<ph>&lt;wbr/&gt;</ph>nêtre', 'fenêtre'],
  ['<bpt>&lt;b&gt;</bpt>F<ept>&lt;/b&gt;</ept>ichier', 'Fichier'],
  ['<ph>&lt;u&gt;</ph>F<ph>&lt;/u&gt;</ph>ichier', 'Fichier'],
  ['नदी<ph/>पुल', 'नदी पुल'],
  ['(un)<x id="1"/>deux', '(un) deux'],
  ['un<ept>&lt;/li&gt;</ept><bpt>&lt;li&gt;</bpt>deux', 'un deux'],
  ['un<it>\\par </it>deux', 'un deux'],
  ['un &#xB; &#31;', 'un \v \x1f'],
])('the segment %s reads as %j', async (segment, text) => {
  expect((await read(xliff(xliffFile(transUnit('a', segment))))).lines).toEqual([`a ||| ${text}`]);
}); // prettier-ignore

test('units that are not translated keep their lines, are not learned from, and are not unreadable', async () => {
  const units = [
    transUnit('b', 'b', ' translate="no"'),
    `<group translate="no">${transUnit('c', 'c')}${transUnit('d', 'w', ' translate="yes"')}</group>`,
    transUnit('e', 'e').replace('<target', '<target state="needs-translation"'),
    transUnit('f', 'z').replace('<target', '<target state="final"'),
  ];
  expect(await read(xliff(xliffFile(units.join(''))))).toMatchObject({
    lines: ['', '', 'd ||| w', '', 'f ||| z'],
    warnings: [expect.stringContaining('marked as not translated (lines 1, 2, 4)')],
  });
  const segment = (state) =>
    `<unit id="${state}"><segment state="${state}"><source>a</source><target>x</target></segment></unit>`;
  const second = `<xliff version="2.0" srcLang="en" trgLang="fr"><file id="f">${segment('initial')}${segment('reviewed')}</file></xliff>`;
  expect((await read(second)).lines).toEqual(['', 'a ||| x']);
});

test.each([
  ['comment', tmx(ONE).replace('<!DOC', `<!-- ${'a\tb ||| c\n'.repeat(5e4)} -->\n<!DOC`)],
  ['attribute', tmx(ONE, `<header srclang="en" o-tmf="${'a'.repeat(2e5)}"/>`)],
  ['header', tmx(ONE, `<header srclang="en"><prop>${'abcd\n'.repeat(1e6)}</prop></header>`)],
])('a long %s is no fault', async (_, contents) => {
  expect((await read(contents)).lines).toEqual(['one ||| un']);
});
