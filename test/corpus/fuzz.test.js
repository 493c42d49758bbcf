// Damaged files give a result or a clear error. FUZZ_SECONDS lets each reader be tried for so long.
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { readRecord } from '../../src/runtime/records/record-file.js';
import { encodeRecord } from '../../src/runtime/records/record.js';
import { LexalignError } from '../../src/errors.js';
import { readTextTable } from '../../src/tools/drop-ins/text-table.js';
import { readGold } from '../../src/text/links/gold.js';
import { visitLinkFiles } from '../../src/text/links/link-files.js';
import { readDictionary } from '../../src/aligner/dictionary-file.js';
import { readModel } from '../../src/aligner/model-file.js';
import { folderWith, ROOT } from '../support/cli.js';
import { readBack } from '../support/read.js';

const SECONDS = Number(process.env.FUZZ_SECONDS ?? 0);
const EFFORT =
  SECONDS > 0 ? { numRuns: Infinity, interruptAfterTimeLimit: 1000 * SECONDS } : { numRuns: 150 };

const CORPORA = [
  'a b ||| x y\nc ||| z\n',
  '1\t"a , b"\tx\n2\tc\t"y\nz"\n',
  'sep=;\nid;en;fr\n1;a b;"x;""y"\n',
  '{"id":1,"t":{"en":"a","fr":["x","y"]}}\n',
  '<s snum=1> a ||| b </s>\n',
  '<tmx><body><tu><tuv xml:lang="en"><seg>a<ph/></seg></tuv><tuv xml:lang="fr"><seg>x</seg></tuv></tu></body></tmx>',
  gzipSync('a ||| b\n'),
];
const LINKS = [
  '0-0 1?1\n\n2p2\n',
  '0\ta\t0-0:0.5\n1\tb\t\n',
  '1 1 1 S\n2 0 2 P 0.5\n',
  '# lexalign gold 1\n7\t0-0\n',
  '{"links":[[0,1]]}\n',
  '# Sentence pair (1)\nx\nNULL ({ }) a ({ 1 })\n',
];
const DICTIONARIES = [
  'a x\nb y 2\n',
  'Title,,\n\nen,fr,weight\n"a,b",x,"1,5"\n',
  '# c\na\t\tx\n',
  'LEX\ta\tx\t1\n',
];
const RECORD = Buffer.concat([...encodeRecord({ name: 'a', counts: Float32Array.of(1, 2) })]);
const MODEL = readFileSync(join(ROOT, 'test/formats/model-1/ibm1.model'));

const PIECES = [
  ...' \t\n\r",;-?:#019a\0{}[]<>&/',
  '|||',
  '99999999999',
  '\xff\xfe',
  '\xc3\xa9',
  '\xe9',
  'null',
];
const piece = fc.oneof(
  { weight: 6, arbitrary: fc.constantFrom(...PIECES).map((text) => Buffer.from(text, 'latin1')) },
  fc.uint8Array({ maxLength: 4 }),
);
const edits = fc.array(fc.tuple(fc.nat(130), fc.nat(3), piece), { maxLength: 8, size: 'max' });

function edited(sample, changes) {
  return changes.reduce((bytes, [place, removed, added]) => {
    const at = place % (bytes.length + 1);
    return Buffer.concat([bytes.subarray(0, at), added, bytes.subarray(at + removed)]);
  }, Buffer.from(sample));
}

/** So that the damage gets past the checksum. */
function sealed(record) {
  const body = record.subarray(0, -32);
  return Buffer.concat([body, createHash('sha256').update(body).digest()]);
}

test.each([
  ['a corpus', CORPORA, (path) => readBack({ input: path })],
  [
    'raw text',
    CORPORA,
    (path) => readBack({ input: path }, { linksOver: 'whitespace', idColumn: 1 }),
  ],
  ['two sides', CORPORA, (path) => readBack({ source: path, target: path })],
  ['gold', LINKS, readGold],
  ['links', LINKS, (path) => visitLinkFiles([path], () => undefined)],
  ['a dictionary', DICTIONARIES, readDictionary],
  ['a table', ['<eps>\tx\t-1.5\n'], (path) => readTextTable(path, { direction: 'forward' })],
  ['a record', [RECORD], readRecord, sealed],
  ['a model', [MODEL], readModel],
])(
  'damaged %s is read, or refused by name',
  async (_, samples, parse, seal = (bytes) => bytes) => {
    const { path, write } = folderWith();
    const tryOne = async (sample, changes) => {
      write('file', seal(edited(sample, changes)));
      await parse(path('file')).catch((error) => {
        expect(error).toBeInstanceOf(LexalignError);
        expect(error.message).toContain(path('file'));
      });
    };
    await fc.assert(fc.asyncProperty(fc.constantFrom(...samples), edits, tryOne), EFFORT);
  },
  1000 * (SECONDS + 120),
);
