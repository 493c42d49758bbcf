import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { describe, expect, test, vi } from 'vitest';
import { MAX_LINE_BYTES, withLineFeeds } from '../../src/runtime/files/line-ends.js';
import { folderWith, jsonLines, start } from '../support/cli.js';
import { tmx, tuv } from '../support/memories.js';
import { readBack, readSides } from '../support/read.js';

const CLEAN = ['yes , sir ||| oui , monsieur', 'the café ||| le café', 'a cat ||| un chat'];
const PAIRS = CLEAN.map((line) => line.split(' ||| '));

const each = (spell) => PAIRS.map(([en, fr], k) => `${spell(en, fr, k + 1)}\n`).join('');
const quoted = (text) => (text.includes(',') ? `"${text}"` : text);
const CSV = each((en, fr, id) => `${id},${quoted(en)},${quoted(fr)}`);
const JSONL = each((en, fr, id) => JSON.stringify({ id, translation: { en, fr } }));
const TMX = tmx(each((en, fr, id) => `<tu tuid="${id}">${tuv('fr-FR', fr)}${tuv('EN', en)}</tu>`));
const XLIFF = `<xliff version="1.2"><file source-language="en" target-language="fr"><body>\n${each(
  (en, fr, id) =>
    `<trans-unit id="${id}"><source>${en}</source><target>${fr}</target><note>n</note><alt-trans><target>x</target></alt-trans></trans-unit>`,
)}</body></file></xliff>`;
const XLIFF_2 = `<xliff version="2.0" srcLang="en" trgLang="fr"><file id="f">${each(
  (en, fr, id) =>
    `<unit id="${id}"><segment id="s"><source>${en}</source><target>${fr}</target></segment><ignorable><source> </source></ignorable></unit>`,
)}</file></xliff>`;

function read(contents, options, name = 'c') {
  return readBack({ input: folderWith({ [name]: contents }).path(name) }, options);
}

test.each([
  ['CSV with a header', `id,en,fr\n${CSV}`],
  ['CSV by names', `Nr,Text A ,TEXT B\n${CSV}`, { columns: 'text a,text b' }],
  ['CSV by numbers', CSV, { columns: '2,3' }],
  ['CSV by numbers, below a header', `id,English,French\n${CSV}`, { columns: [2, 3] }],
  ['CSV below a header of any words', each((en, fr) => `"${en}","${fr}"`).replace(/^/, 'A,B\n'), { header: true }],
  ['CSV below a title', `Export of Monday,,\n,,\nid,en,fr\n${CSV}`],
  ['CSV with sep=', `sep=;\nen;fr\n${each((en, fr) => `${en};${fr}`)}`],
  ['CSV with the target first', `target,notes,source\n${each((en, fr) => `"${fr}",a note,"${en}"`)}`],
  ['CSV with spaces after commas', `en, fr\n${each((en, fr) => `"${en}", "${fr}"`)}`],
  ['CSV with a line break in a cell', `id,en,fr\r\n${CSV.replace('yes , sir', 'yes ,\r\nsir')}`],
  ['CSV with blank lines and empty last rows', `id,en,fr\n\n${CSV}\n,,\n,,\n`],
  ['TSV by names', `url\ten\tfr\n${each((en, fr) => `the web\t${en}\t${fr}`)}`, { columns: 'en,fr' }],
  ['TSV with ids and scores', each((en, fr, id) => `${id}\t${en}\t${fr}\t0.9`)],
  ['TSV with links', each((en, fr) => `${en}\t${fr}\t0-0 1-1`)],
  ['bars with ids', each((en, fr, id) => `${id} ||| ${en} ||| ${fr}`)],
  ['bars after an id and a tab', each((en, fr, id) => `${id}\t${en} ||| ${fr}`)],
  ['JSON Lines', JSONL],
  ['JSON Lines by paths', JSONL, { columns: 'translation.en,translation.fr' }],
  ['JSON Lines by last names', `${JSONL}\n\n`, { columns: 'en,fr' }],
  ['JSON Lines of tokens', each((en, fr) => JSON.stringify({ tgt: fr.split(' '), src: en.split(' ') }))],
  ['JSON Lines of arrays', each((en, fr) => JSON.stringify([en, fr]))],
  ['TMX', TMX],
  ['TMX by languages', TMX.replaceAll('</tu>', `${tuv('de', 'x')}</tu>`), { columns: 'en,fr' }],
  ['TMX in Latin-1', Buffer.from(TMX.replace('UTF-8', 'ISO-8859-1'), 'latin1')],
  ['TMX in UTF-16', Buffer.from(`\ufeff${TMX.replace('UTF-8', 'UTF-16')}`, 'utf16le')],
  ['TMX with inline codes', TMX.replace('a cat', '<bpt i="1">&lt;b&gt;</bpt>a<ph>&lt;br/&gt;</ph><hi>c&#97;t</hi><ept i="1">&lt;/b&gt;</ept>')],
  ['XLIFF 1.2', XLIFF.replace('a cat', 'a <g id="1"><![CDATA[cat]]></g><x id="2"/>')],
  ['XLIFF by languages', XLIFF, { columns: 'en,fr' }],
  ['XLIFF 2', XLIFF_2],
  ['lone carriage returns', `${CLEAN.join('\r')}\r`],
  ['lone carriage returns and a last line feed', `${CLEAN.join('\r')}\n`],
  ['stray carriage returns', each((en, fr) => `${en}\r ||| \r ${fr}\r\r`)],
  ['columns pasted from Windows', each((en, fr) => `${en}\r\t${fr}\r`)],
])('%s reads like the clean file', async (_, contents, options) => {
  expect(await read(contents, options)).toMatchObject({ lines: CLEAN, warnings: [] });
}); // prettier-ignore

test.each([
  [each((en, fr) => `${quoted(en)}\t${quoted(fr)}`), /taken for a spreadsheet’s; --input-format/],
  [each((en, fr) => `"${en.replace(', ', ',\n')}"\t"${fr}"`), /taken for a spreadsheet’s/],
])('%j reads like it too, and says what was inferred', async (contents, warning) => {
  expect(await read(contents)).toMatchObject({
    lines: CLEAN,
    warnings: [expect.stringMatching(warning)],
  });
});

test("an XLIFF suggestion is not taken for a unit's missing target", async () => {
  const { lines } = await read(XLIFF.replace('<target>le café</target>', ''));
  expect(lines).toEqual([CLEAN[0], '', CLEAN[2]]);
});

test('a character that the pieces of an XML file cut in two is whole', async () => {
  const word = '猫'.repeat(100_000);
  const { lines } = await read(TMX.replace('un chat', word));
  expect(lines[2] === `a cat ||| ${word}`).toBe(true);
});

test('a CR and its LF in two chunks end one line', async () => {
  const first = `${'a'.repeat(MAX_LINE_BYTES)}\rb\r`;
  const chunks = Readable.from([first, '\nc\r'].map((part) => Buffer.from(part)));
  expect(`${await buffer(withLineFeeds(chunks))}`.replace(/a+/, 'a')).toBe('a\nb\nc\n');
});

test.each([
  ['numbers', (text, id) => `${id - 1}\t${text}`],
  ['verses', (text, id) => `MAT 46:${id}\t${text}`],
  ['tags', (text, id) => `<s snum=000${id}> ${text}  </s>`],
  ['ids and a language', (text, id) => `${id}\teng\t${text}`],
  ['quotes', quoted],
])('sides with %s read like the clean file', async (_, spell) => {
  const sides = [each((en, _, id) => spell(en, id)), each((_, fr, id) => spell(fr, id))];
  expect((await readSides(...sides)).lines).toEqual(CLEAN);
});

test.each([
  ['a\rb\r', 'x\ry'],
  ['a\nb\n\n', 'x\ny\n'],
  ['a\nb', 'x\r\ny\r\n \r\n\r\n'],
])('the sides %j and %j are two pairs', async (s, t) => {
  expect(await readSides(s, t)).toMatchObject({ lines: ['a ||| x', 'b ||| y'], warnings: [] });
});

test.each([
  '" yes "\t" oui "\n',
  '"\t"\n',
  '" yes\toui "\n',
  '" yes " , he said\t« oui »\n1\t2\n',
  '"Yes," he said\tx\n"No"\t"Non"\n',
  '1 cat ||| 1 chat\n2 ||| 2\n<s> a </s> ||| < b >\n',
  '{ " a " } ||| [ 1 ]\n',
  '<?xml version ||| <?xml version\n',
  'a,b ||| x,y\nc,d ||| z,w\n',
  'de\tla\nen\tfr\n',
])('the text %j is read as it stands', async (text) => {
  const expected = text.trimEnd().replaceAll('\t', ' ||| ').split('\n');
  expect((await read(text)).lines).toEqual(expected);
});

test.each([
  ['1\tcat\nthe\tdog\na\tb\n', ['1 cat', 'the dog', 'a b']],
  ['" a , b "\n"c"\n', ['" a , b "', '"c"']],
  ['<s> a </s>\n', ['<s> a </s>']],
  ['1 , 2\n3 , 4\n', ['1 , 2', '3 , 4']],
])('the side %j is read as it stands', async (text, sides) => {
  expect((await readSides(text, text)).lines).toEqual(sides.map((side) => `${side} ||| ${side}`));
});

test('--input-format plain infers nothing', async () => {
  const options = { inputFormat: 'plain' };
  expect((await read('"a"\t"b"\n', options)).lines).toEqual(['"a" ||| "b"']);
  expect((await readSides('1\ta\n', '1\tx\n', options)).lines).toEqual(['1 a ||| 1 x']);
});

test('quotes that first come late in a sheet are taken off too', async () => {
  const { lines } = await read(`${'a b\tx y\n'.repeat(20_000)}"c , ""d"""\tz\n`);
  expect(lines.at(-1)).toBe('c , "d" ||| z');
});

test.each([
  ['1\tthe cat\tle chat\n2\tthe dog\t\n', 'an empty side'],
  ['en,fr\nthe cat,le chat\nyes , sir,oui\n', 'more than 2 columns'],
  ['en,fr\nthe cat,le chat\n"the dog,le chien\n', 'a quote that is never closed'],
  ['{"en":"the cat","fr":"le chat"}\n{"en":"the dog","fr":null}\n', 'an empty side'],
  ['{"en":"the cat","fr":"le chat"}\n{"en":"the d\n', 'no JSON object'],
  [tmx(`<tu>${tuv('en', 'the cat')}${tuv('fr', 'le chat')}</tu><tu>${tuv('en', 'a')}</tu>`), 'an empty side'],
])('the bad second row of %j keeps its place', async (contents, cause) => {
  const { lines, warnings } = await read(contents, { maxUnreadable: 0.5 });
  expect(lines).toEqual(['the cat ||| le chat', '']);
  expect(warnings.at(-1)).toContain(`1 line with ${cause} (line 2)`);
}); // prettier-ignore

const declaring = (entity) =>
  TMX.replace(/<!DOCTYPE.*>/, `<!DOCTYPE tmx [<!ENTITY e ${entity}>]>`).replace('a cat', '&e;');

test.each([
  ['three texts', 'a b\tc d\te f\ng\th\ti\n', {}, /rows such as "a b", "c d", "e f"; --columns A,B/],
  ['three languages', 'en,fr,de\na b,c,d\n', {}, /the columns "en", "fr", "de"; --columns A,B/],
  ['a wrong name', `id,en,fr\n${CSV}`, { columns: 'en,de' }, /no column "de"; it has the columns "id"/],
  ['a wrong path', JSONL, { columns: 'en,de' }, /no column "de"; .*"translation.fr"/],
  ['one column', CSV, { columns: '2' }, /--columns must name the source and the target/],
  ['a JSON array', '[\n {"en": "a", "fr": "b"}\n]', {}, /one JSON value, and not one on each line/],
  ['deep JSON', `${JSONL}{"a":${'['.repeat(9e5)}${']'.repeat(9e5)}}\n`, {}, /line 4: .*limit of 100/],
  ['a TMX of three', TMX.replaceAll('</tu>', `${tuv('de', 'x')}</tu>`), {}, /"en", "fr-fr", "de"; --columns/],
  ['a wrong language', TMX, { columns: 'en,de' }, /no language "de"; it has "fr-fr", "en"/],
  ['a TMX that is cut short', TMX.slice(0, -12), {}, /broken XML/],
  ['other XML', '<?xml version="1.0"?>\n<html></html>', {}, /XML, but not TMX or XLIFF/],
  ['an external entity', declaring(`SYSTEM "${import.meta.url}"`), {}, /line 6: .*none is expanded/],
  ['an internal entity', declaring('"a dog"'), {}, /none is expanded/],
  ['deep XML', TMX.replace('a cat', '<hi>'.repeat(200)), {}, /nested deeper than the limit of 100/],
  ['a long unit', TMX.replace('a cat', 'a '.repeat(2.2e6)), {}, /limit of 4 MiB/],
  ['a long cell', `en,fr\na b,c\n"${'a\n'.repeat(2.2e6)}`, { inputFormat: 'csv' }, /4 MiB, or a quote is never closed/],
])('%s is refused with its cause', async (_, contents, options, message) => {
  await expect(read(contents, options)).rejects.toThrow(message);
}); // prettier-ignore

describe.each([
  ['CSV', `id,en,fr\n${CSV}`, 'id', ['1', '2', '3']],
  ['JSON Lines', JSONL, 'id', [1, 2, 3]],
  ['TMX', TMX, 'tuid', ['1', '2', '3']],
  ['XLIFF', XLIFF, 'id', ['1', '2', '3']],
  ['XLIFF 2', XLIFF_2, 'id', ['1', '2', '3']],
])('%s', (_, c, column, ids) => {
  const clean = `${CLEAN.join('\n')}\n`;

  test('gives the links of the clean file, with its ids', async () => {
    const { call } = folderWith({ c, clean });
    const expected = jsonLines((await call('align -i clean --jsonl --save m')).stdout);
    for (const command of ['align', 'apply m']) {
      const { stdout } = await call(`${command} -i c --jsonl --id-column ${column}`);
      expect(jsonLines(stdout)).toEqual(expected.map((row, k) => ({ id: ids[k], ...row })));
    }
  });

  test('is filtered in its own layout', async () => {
    const mixed = c.replace('un chat', 'zzz qqq www');
    const { call, read, path } = folderWith({ c, mixed, clean: clean.repeat(20) });
    await call('align -i clean --save m');
    await call('filter m c --min-quality 0 -o all');
    expect(read('all')).toBe(c);
    await call('filter m mixed --min-quality 0.3 -o some');
    expect((await readBack({ input: path('some') })).lines).toEqual(CLEAN.slice(0, 2));
  });
});

test('an id of many digits is not rounded', async () => {
  const { call } = folderWith({ c: '{"n":12345678901234567891,"en":"a 1e5","fr":"b"}\n' });
  const { stdout } = await call('align -i c --jsonl --id-column n');
  expect(JSON.parse(stdout).id).toBe('12345678901234567891');
});

test.each([
  ['CSV', 'en,fr\n"a cat","un chat"\n', '--columns=en,fr'],
  ['JSON Lines', '{"en":"a cat","fr":"un chat"}\n', '-q'],
])('a row of %s from a pipe is answered before the next arrives', async (_, first, flag) => {
  const { call, path } = folderWith({ c: CLEAN.join('\n') });
  await call('align -i c --save m');
  const { child, stdout, result } = start(['apply', path('m'), '-i', '-', flag]);
  child.stdin.write(first);
  await vi.waitFor(() => expect(stdout()).toBe('0-0 1-1\n'), { timeout: 60_000 });
  child.stdin.end();
  expect((await result).status).toBe(0);
});
