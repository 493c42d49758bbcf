import { expect, test } from 'vitest';
import { folderWith } from '../support/cli.js';

const CATALOGUE = String.raw`# A comment
msgid ""
msgstr ""
"Language: fr\n"
"Content-Type: text/plain; charset=CHARSET\n"

#: a.c:1
msgctxt "menu"
msgid "say \"tea\""
msgstr ""
"dire "
"thé\n"

#, c-format, fuzzy
msgid "open"
msgstr "fermer"
msgid "12"
msgstr "douze"

#~ msgid "old"
#~ msgstr "vieux"

msgid "new"
msgstr ""

msgid "a file"
msgid_plural "some files"
msgstr[0] "un fichier"
msgstr[1] "des fichiers"
`;

async function read(contents) {
  const folder = folderWith({ po: contents });
  const { status, stderr } = await folder.call('align -i po --save-tokens tokens');
  return {
    stderr,
    lines:
      status === 0 &&
      folder
        .read('tokens')
        .replace(/^ *\|\|\| *$/gm, '')
        .split('\n'),
  };
}

test.each([
  ['UTF-8', 'utf8'],
  ['ISO-8859-1', 'latin1'],
])('a catalogue in %s is a corpus, in its own order', async (charset, encoding) => {
  const { lines, stderr } = await read(
    Buffer.from(CATALOGUE.replace('CHARSET', charset), encoding),
  );
  const plural = ['a file ||| un fichier', 'some files ||| des fichiers'];
  expect(lines).toEqual(['say "tea" ||| dire thé', '', '12 ||| douze', '', ...plural, '']);
  expect(stderr).toContain('reading PO: source "msgid", target "fr"');
  expect(stderr).toContain('skipped 2 lines with a unit that is marked as not translated');
});

test.each([
  [CATALOGUE.replace('"douze"', '"douze'), 'po, line 18: broken PO'],
  [CATALOGUE.replace('msgid "new"', 'msgname "new"'), 'broken PO: Invalid key name'],
  [Buffer.from(CATALOGUE, 'latin1'), 'po, line 7: an entry has bytes that are not valid'],
])('a damaged catalogue is refused (%#)', async (contents, message) => {
  expect(await read(contents)).toEqual({ lines: false, stderr: expect.stringContaining(message) });
});
