// Refuses a file that is not text. Libraries of magic numbers will not do here: they take a corpus
// that starts with "BMW" for a bitmap, and one that starts with "For free" for a film.
import { mention } from '../../errors.js';
import { compressionOf } from './compression.js';

const SAMPLE_BYTES = 4096;
const UNPACK = 'unpack it first';
const EXPORT = 'export it as CSV or JSON Lines first';

/** Each is matched against the first bytes, read as Latin-1. */
const SIGNATURES: [RegExp, string][] = [
  /* eslint-disable no-control-regex */
  [/^PK\x03\x04.*(xl\/|opendocument\.spreadsheet)/s, `a spreadsheet in a zip archive; ${EXPORT}`],
  [/^PK(\x03\x04|\x05\x06|\x07\x08)/, `a zip archive, as .xlsx and .docx are too; ${UNPACK}`],
  [/^.{257}ustar[\0 ]/s, `a tar archive; ${UNPACK}`],
  [/^7z\xbc\xaf'\x1c/, `a 7z archive; ${UNPACK}`],
  [/^Rar!\x1a\x07/, `a RAR archive; ${UNPACK}`],
  [/^(\x04"M|\x02!L)\x18/, `an lz4 archive; ${UNPACK}`],
  [/^LZIP\x01/, `an lzip archive; ${UNPACK}`],
  [/^\]\0\0.\0.{4}(\0{4}|\xff{4})/s, `an lzma archive; ${UNPACK}`],
  [/^\x1f\x9d/, `a .Z archive; ${UNPACK}`],
  [/^PAR1[\0-\x1f]/, `a Parquet file; ${EXPORT}`],
  [/^(ARROW1\0|\xff{4}..\0\0)/s, `an Arrow file; ${EXPORT}`],
  [/^SQLite format 3\0/, `an SQLite database; ${EXPORT}`],
  [/^\xd0\xcf\x11\xe0/, `an .xls or .doc file; ${EXPORT}`],
  [/^%PDF-\d/, 'a PDF file, and not plain text'],
  [/^\x89PNG/, 'a PNG image, and not text'],
  [/^\xff\xd8\xff/, 'a JPEG image, and not text'],
  [/^lexalign model\r\n/, 'a lexalign model, and not text'],
];
/** Control characters, except those that text has: tabs, line and page ends, and the escape of colour codes. */
const CONTROLS = /[\0-\x08\x0e-\x1a\x1c-\x1f]/g;
/* eslint-enable no-control-regex */

/** `head` is the file's first bytes, after unpacking. `wide` is for UTF-16 and UTF-32, which are full of control bytes. */
export function refuseBinary(head: Buffer, wide: boolean): void {
  const sample = head.toString('latin1', 0, SAMPLE_BYTES);
  const inner = compressionOf(head);
  const named = SIGNATURES.find(([start]) => start.test(sample));
  if (inner) throw new Error(`it is an archive with ${inner} inside; ${UNPACK}`);
  if (named) throw new Error(`it is ${named[1]}`);
  // About a tenth of random bytes are control characters, so half of that marks a file as binary.
  const controls = wide ? 0 : (sample.match(CONTROLS)?.length ?? 0);
  if (controls >= Math.max(8, sample.length / 20))
    throw new Error(
      `it is binary, and not text; UTF-16 needs ${mention('encoding', 'utf-16le')} or utf-16be`,
    );
}
