// The ways to write sentence pairs.
import { firstAtLeast } from '../../runtime/arrays/arrays.js';
import { RELEASE } from '../../runtime/records/release.js';
import type { Document } from './split.js';
import type { Languages } from './languages.js';
import type { PairedDocuments, Place } from './pair.js';

export const FORMATS = ['corpus', 'tmx', 'jsonl', 'beads'] as const;
export type Format = (typeof FORMATS)[number];

export function* formatted(
  format: Format,
  documents: readonly PairedDocuments[],
  languages: Languages,
): Generator<string> {
  if (format === 'tmx') yield tmxHead(languages[0]);
  for (const own of documents) yield* WRITERS[format](own, languages);
  if (format === 'tmx') yield '  </body>\n</tmx>\n';
}

const WRITERS: Record<
  Format,
  (documents: PairedDocuments, languages: Languages) => Iterable<string>
> = {
  *corpus({ pairs }) {
    // Bars in the text itself would be taken for the separator.
    const safe = (text: string): string =>
      text.replace(/\|{3,}/g, (bars) => bars.split('').join(' '));
    for (const { source, target } of pairs) yield `${safe(source)} ||| ${safe(target)}\n`;
  },
  *beads({ pairs }) {
    const list = (place?: Place): string => `[${place?.sentences.join(', ') ?? ''}]`;
    for (const { sourcePlace, targetPlace, confidence } of pairs)
      yield `${list(sourcePlace)}:${list(targetPlace)}:${confidence.toFixed(3)}\n`;
  },
  *jsonl({ source, target, pairs }) {
    const [inSource, inTarget] = [source, target].map(placesIn);
    for (const pair of pairs)
      yield `${JSON.stringify({ ...pair, sourcePlace: inSource(pair.sourcePlace), targetPlace: inTarget(pair.targetPlace) })}\n`;
  },
  *tmx({ pairs }, languages) {
    for (const { source, target, confidence } of pairs) {
      yield `    <tu>\n      <prop type="x-confidence">${confidence.toFixed(3)}</prop>\n`;
      for (const [k, text] of [source, target].entries())
        yield `      <tuv xml:lang="${languages[k]}"><seg>${escaped(text)}</seg></tuv>\n`;
      yield '    </tu>\n';
    }
  },
};

/** Adds a place's file and its first and last line, and counts its span in code points. */
function placesIn({ name, text }: Document): (place?: Place) => object | undefined {
  const [lineEnds, surrogates] = [/\n/g, /[\udc00-\udfff]/g].map((pattern) =>
    Uint32Array.from(text.matchAll(pattern), ({ index }) => index),
  );
  return (place) =>
    place && {
      file: name,
      lines: place.span.map((at) => 1 + firstAtLeast(lineEnds, at)),
      ...place,
      span: place.span.map((at) => at - firstAtLeast(surrogates, at)),
    };
}

function tmxHead(language: string): string {
  return `<?xml version="1.0" encoding="UTF-8"?>
<tmx version="1.4">
  <header creationtool="lexalign" creationtoolversion="${RELEASE}" segtype="sentence" o-tmf="lexalign" adminlang="en" srclang="${language}" datatype="plaintext"/>
  <body>
`;
}

/** XML has no way to write U+FFFE or U+FFFF. Sentences have no control characters. */
function escaped(text: string): string {
  return text
    .replaceAll('&', '&amp;')
    .replaceAll('<', '&lt;')
    .replaceAll('>', '&gt;')
    .replace(/[\ufffe\uffff]/g, '\ufffd');
}
