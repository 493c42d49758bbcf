import { BlockStore } from '../arrays/block-store.js';
import type { Corpus } from '../corpus/corpus.js';
import { corpusName, pathsOf, type CorpusFiles } from '../corpus/corpus-text.js';
import { readCorpus, type ReadOptions } from '../corpus/read-corpus.js';
import { LexalignError, plural, UsageError } from '../errors.js';
import { displayName } from '../files/input.js';
import { LineReader } from '../files/line-reader.js';
import { withOutput } from '../files/output.js';
import { refuseOverwrite } from '../files/overwrite.js';
import { readLinks } from '../links/format.js';
import { readGoldIfGiven } from '../links/gold.js';
import { lineCount, LinksBuilder, linksOfLine, sourceOf, targetOf } from '../links/links.js';
import type { Links } from '../links/links.js';
import { placeGold, type Gold } from '../links/place-gold.js';
import { Scorer } from '../links/score.js';
import { sentencePairs } from '../studies/sentences.js';
import { countErrors, type AlignedPair } from './alignment-grid.js';
import { viewPage } from './view-page.js';

export interface ViewRequest extends ReadOptions {
  files: CorpusFiles;
  links: string;
  /** `FILE` or `FILE@LINE`. */
  gold?: string;
  output: string;
  /** The first line shown, from 1. By default it is the gold's first, or else the corpus's. */
  firstLine?: number;
  /** The most lines shown. */
  count: number;
  /** Shows the gold lines with the most errors instead. */
  worst?: boolean;
}

type Lines = [from: number, to: number];

/** Writes a page of alignment grids. */
export async function viewFiles(request: ViewRequest): Promise<void> {
  const { files, links: linksPath, count } = request;
  const goldFile = await readGoldIfGiven(request.gold, request.onWarning);
  refuseOverwrite([...pathsOf(files), linksPath, goldFile?.path], [request.output]);
  const store = new BlockStore();
  await withOutput(request.output, async (output) => {
    const corpus = await readCorpus(files, store, request);
    const gold = goldFile && placeGold(goldFile, corpus);
    const shown = linesToShow(request, corpus, gold);
    const ranges = gold ? [shown, linesOf(gold)] : [shown];
    const [links, linksOnGold] = await readRanges(linksPath, corpus, ranges);
    const pairs = alignedPairs(corpus, shown, links, gold);
    for (const pair of pairs) refuseOutside(pair, linksPath);
    const scorer = gold && new Scorer(gold);
    if (gold) scorer?.add(linksOnGold, gold.firstLine);
    const view = { corpusName: corpusName(files), lines: corpus.lines, scores: scorer?.scores() };
    const ordered = request.worst ? mostErrorsFirst(pairs) : pairs;
    await output.write(viewPage({ ...view, pairs: ordered.slice(0, count) }));
  }).finally(() => store.close());
}

function linesOf(gold: Gold): Lines {
  return [gold.firstLine, gold.firstLine + lineCount(gold.sure)];
}

function linesToShow(
  { firstLine: from, count, worst }: ViewRequest,
  { lines }: Corpus,
  gold?: Gold,
): Lines {
  if (from !== undefined && from > lines) {
    throw new UsageError(`--first-line ${from} is past the corpus's ${plural(lines, 'line')}`);
  }
  const [first, end] = gold && from === undefined ? linesOf(gold) : [(from ?? 1) - 1, lines];
  return [first, worst ? end : Math.min(end, first + count)];
}

/** Goes through the file once, and parses only the lines in `ranges`. */
async function readRanges(path: string, corpus: Corpus, ranges: Lines[]): Promise<Links[]> {
  const builders = ranges.map(() => new LinksBuilder());
  const lines = LineReader.open(path);
  try {
    while (lines.next() || (await lines.refill())) {
      for (const [k, [from, to]] of ranges.entries()) {
        if (lines.number > from && lines.number <= to) readLinks(lines, builders[k]);
      }
    }
  } finally {
    await lines.close();
  }
  if (lines.number === corpus.lines) return builders.map((builder) => builder.take());
  throw new LexalignError(
    `${lines.name} has ${plural(lines.number, 'line')} but the corpus has ` +
      `${plural(corpus.lines, 'line')}; the two must match line by line`,
  );
}

function alignedPairs(corpus: Corpus, [from, to]: Lines, links: Links, gold?: Gold): AlignedPair[] {
  const goldOf = (line: number): AlignedPair['gold'] => {
    if (!gold || line < gold.firstLine || line >= linesOf(gold)[1]) return undefined;
    const k = line - gold.firstLine;
    return { sure: [...linksOfLine(gold.sure, k)], possible: [...linksOfLine(gold.possible, k)] };
  };
  return [...sentencePairs(corpus, from, to)].map(({ line, source, target }) => ({
    line,
    source: Array.from(source, (id) => corpus.source.word(id)),
    target: Array.from(target, (id) => corpus.target.word(id)),
    links: [...linksOfLine(links, line - from)],
    gold: goldOf(line),
  }));
}

function refuseOutside({ line, source, target, links }: AlignedPair, path: string): void {
  const outside = links.find((k) => sourceOf(k) >= source.length || targetOf(k) >= target.length);
  if (outside === undefined) return;
  throw new LexalignError(
    `${displayName(path)}, line ${line + 1}: link ${sourceOf(outside)}-${targetOf(outside)} is ` +
      `outside its pair, which has ${source.length} source and ${target.length} target tokens\n` +
      'Links count from 0, source first.',
  );
}

function mostErrorsFirst(pairs: AlignedPair[]): AlignedPair[] {
  const counted = pairs.map((pair) => ({ pair, errors: countErrors(pair) }));
  return counted.sort((a, b) => b.errors - a.errors).map(({ pair }) => pair);
}
