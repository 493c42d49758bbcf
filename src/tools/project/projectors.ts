// For each kind of annotated input: how it is read, and what is written for each of its pairs.
import { corpusName, pathsOf, type CorpusFiles, type Pair } from '../../text/corpus/corpus-text.js';
import { fieldsOf } from '../../text/corpus/layout/fields.js';
import { recordOf, valueAt } from '../../text/corpus/layout/json-records.js';
import type { Json, Layout } from '../../text/corpus/layout/layout.js';
import { textOf, type Span } from '../../text/corpus/layout/separator.js';
import { joinTokens } from '../../text/corpus/raw-side.js';
import type { Tokenizing } from '../../text/corpus/tokenize.js';
import { LexalignError, mention, plural, quote, UsageError } from '../../errors.js';
import { displayName, ordinarySize, readWholeText } from '../../runtime/files/input.js';
import { LineReader } from '../../runtime/files/line-reader.js';
import type { StreamOptions } from '../../aligner/align-stream.js';
import type { Alignment } from '../../aligner/alignments.js';
import { projectExport, recordsIn, textIn } from './exports.js';
import { at, turned, type ProjectOptions, type Side } from './sentence.js';
import { projectSpans } from './spans.js';
import { projectTags, type TagOptions } from './tags.js';
import { segmentsIn, unescaped } from './xliff.js';

export interface ProjectorRequest extends StreamOptions, ProjectOptions {
  /** What the annotations are. For `conll` and `json`, they are in a file of their own. */
  kind: 'spans' | 'tags' | 'conll' | 'json';
  text: CorpusFiles;
  columns?: string;
  /** A JSON path, or in CoNLL a number. */
  spansColumn?: string;
  /** Writes tagged text as JSON Lines, whatever the input is. */
  jsonl?: boolean;
}

/** A pair as its files have it: one line, or one for each side. */
interface Lines {
  readonly lines: readonly Span[];
  readonly layouts: readonly Layout[];
}

/** How one kind of annotated input is read and answered. */
interface Projector {
  readonly reading?: StreamOptions & { expectsConll?: boolean };
  /** For a file that has been read whole. Otherwise the request's files are streamed. */
  readonly pairs?: readonly Pair[];
  /** What messages call a pair. */
  readonly unit: string;
  /** The output for a pair, whose number counts from 0. */
  answer(alignment: Alignment, lines: Lines, number: number): string;
  end?(): string;
}

export async function projectorFor(
  request: ProjectorRequest,
  tokenizing: Tokenizing,
): Promise<Projector> {
  if (request.kind === 'spans') return spansProjector(request);
  if (request.kind === 'conll') return conllProjector(request);
  if (request.kind === 'json') return exportProjector(request);
  return (await isXliff(request))
    ? xliffProjector(request, tokenizing)
    : tagsProjector(request, tokenizing);
}

/** A side that cannot be read is empty. */
function sidesOf({ lines, layouts }: Lines): Side[] {
  const sides = lines.flatMap((line, k) => {
    const { texts } = fieldsOf(line, layouts[k]);
    return texts.length > 0 ? texts.map((own) => ('bytes' in own ? textOf(own) : own)) : [''];
  });
  return [sides[0], sides.at(1) ?? ''];
}

function spansProjector(request: ProjectorRequest): Projector {
  const { spansColumn = 'spans', columns = 'source,target' } = request;
  let hasLines = false;
  let hasSpans = false;
  return {
    reading: { inputFormat: 'jsonl', columns },
    unit: 'line',
    answer(alignment, own) {
      const record = recordOf(textOf(own.lines[0])) ?? {};
      const spans = valueAt(record, [spansColumn]) ?? valueAt(record, spansColumn.split('.'));
      hasLines = true;
      hasSpans ||= spans !== undefined;
      const pair = sidesOf(own);
      const found = projectSpans(pair, alignment, (spans ?? []) as unknown[], {
        ...request,
        inCodePoints: true,
      });
      return `${JSON.stringify({ id: alignment.id, text: turned(pair, request)[1], ...found })}\n`;
    },
    end() {
      if (hasSpans || !hasLines) return '';
      throw new LexalignError(
        `${corpusName(request.text)}: no record has ${quote(spansColumn)}; ${mention('spansColumn')} names their field, and ${mention('json')} reads a tool's export`,
      );
    },
  };
}

function conllProjector(request: ProjectorRequest): Projector {
  const { spansColumn } = request;
  if (spansColumn !== undefined && !/^[1-9]\d*$/.test(spansColumn))
    throw new UsageError(
      `with ${mention('conll')}, ${mention('spansColumn')} is the number of a column, from 1`,
    );
  return {
    reading: { expectsConll: true },
    unit: 'sentence',
    answer(alignment, own) {
      const [line] = turned(own.lines, request);
      const [layout] = turned(own.layouts, request);
      const column = spansColumn ? Number(spansColumn) - 1 : (layout as Json).labels;
      const labels = valueAt(recordOf(textOf(line)) ?? {}, [String(column)]) as
        string[] | undefined;
      if (!labels)
        throw new LexalignError(
          `found no column of labels such as B-PER; ${mention('spansColumn')} gives its number`,
        );
      const { tokens = [], spans } = projectSpans(sidesOf(own), alignment, labels, request);
      return `${tokens.map((token, k) => `${token.replace(/[\t\r\n]/g, ' ')}\t${spans[k]}\n`).join('')}\n`;
    },
  };
}

async function exportProjector(request: ProjectorRequest): Promise<Projector> {
  const paths = turned(pathsOf(request.text), request).filter(Boolean);
  const name = displayName(paths[0]);
  const columns = request.columns?.split(',') ?? [];
  const [own, other] = columns.length > 1 ? turned(columns, request) : columns;
  const { records, isArray } = recordsIn(await readWholeText(paths[0], request), name);
  const lines =
    paths.length > 1
      ? (await readWholeText(paths[1], request)).replace(/\r?\n$/, '').split(/\r?\n/)
      : undefined;
  if (lines && lines.length !== records.length) {
    throw new LexalignError(
      `${name} has ${plural(records.length, 'record')} but ${displayName(paths[1])} has ${plural(lines.length, 'line')}; give one translation a line`,
    );
  }
  const items = records.map((record, k) =>
    at(`${name}, record ${k + 1}`, () => {
      const { path, text } = textIn(record, own);
      return { path, pair: turned([text, lines?.[k] ?? textIn(record, other).text], request) };
    }),
  );
  return {
    reading: { columns: undefined },
    pairs: items.map(({ pair }) => pair),
    unit: 'record',
    answer(alignment, _, k) {
      const json = JSON.stringify(
        projectExport(records[k], items[k].path, items[k].pair, alignment, request),
      );
      return isArray ? `${k === 0 ? '[' : ','}\n${json}` : `${json}\n`;
    },
    end: () => (!isArray ? '' : records.length > 0 ? '\n]\n' : '[]\n'),
  };
}

function tagsProjector(request: ProjectorRequest, tokenizing: Tokenizing): Projector {
  const { options, end } = countingTagged(request);
  return {
    unit: 'line',
    answer(alignment, own) {
      const [layout] = own.layouts;
      if (layout.kind === 'json' && /TMX|XLIFF/.test(layout.madeFrom?.format ?? ''))
        throw new UsageError(
          `${mention('tags')} cannot fill TMX, or XLIFF that comes through a pipe; name an XLIFF file`,
        );
      const pair = sidesOf(own).map((side) => (typeof side === 'string' ? side : joinTokens(side)));
      const found = projectTags(pair, alignment, tokenizing, options);
      if (request.jsonl || layout.kind === 'json')
        return `${JSON.stringify({ id: alignment.id, ...found })}\n`;
      if (found.text.includes('\n'))
        throw new LexalignError(`its text has a line break; ${mention('jsonl')} can write that`);
      return `${found.text}\n`;
    },
    end,
  };
}

async function xliffProjector(
  request: ProjectorRequest,
  tokenizing: Tokenizing,
): Promise<Projector> {
  if (request.onto === 'source') throw new UsageError('in XLIFF, only the targets can get tags');
  const [path] = pathsOf(request.text);
  let start: Uint8Array | undefined;
  const read = await readWholeText(path, {
    ...request,
    onBytes: (bytes) => (start ??= bytes.slice(0, 1)),
  });
  // What is written is UTF-8. Some tools need its byte-order mark, which starts with this byte.
  const mark = start?.[0] === 0xef ? '\ufeff' : '';
  const xml = mark + read.replace(/^(<\?xml[^>]*\sencoding\s*=\s*["'])(?!utf-8)[^"']*/i, '$1UTF-8');
  const segments = segmentsIn(xml, path).filter(([source]) => xml.slice(...source).includes('<'));
  const sides = segments.map((segment) => segment.map((range) => unescaped(xml.slice(...range))));
  const { options, end } = countingTagged(request);
  let done = 0;
  return {
    reading: { columns: undefined },
    pairs: sides.map(([source, target]) => [source.text, target.text]),
    unit: 'tagged segment',
    answer(alignment, _, k) {
      const sourceSpans = sides[k][0].restore(alignment.sourceSpans);
      const targetSpans = sides[k][1].restore(alignment.targetSpans);
      const pair = segments[k].map((range) => xml.slice(...range));
      const { text } = projectTags(
        pair,
        { ...alignment, sourceSpans, targetSpans },
        tokenizing,
        options,
      );
      const before = xml.slice(done, segments[k][1][0]);
      done = segments[k][1][1];
      return before + text;
    },
    end: () => end() + xml.slice(done),
  };
}

function countingTagged(request: ProjectorRequest): { options: TagOptions; end: () => string } {
  let count = 0;
  return {
    options: { ...request, onTagged: () => count++ },
    end() {
      const warning = `left ${plural(count, 'translation')} unchanged, for having a pair of tags or CDATA already`;
      if (count > 0) request.onWarning?.(`${corpusName(request.text)}: ${warning}`);
      return '';
    },
  };
}

/** Only an ordinary file can be looked at, and then read again. */
async function isXliff({ text, inputFormat, encoding }: ProjectorRequest): Promise<boolean> {
  const [path, other] = pathsOf(text);
  if (other || inputFormat || ordinarySize(path) === undefined) return false;
  const lines = LineReader.open(path, { encoding });
  const start = await lines.peek(2 ** 16).finally(() => lines.close());
  return /^\s*(<[?!][^]*?>\s*)?<(\w+:)?xliff[\s>]/.test(start.toString());
}
