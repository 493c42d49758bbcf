import { BlockStore } from '../arrays/block-store.js';
import type { Corpus } from '../corpus/corpus.js';
import { corpusName, pathsOf, type CorpusFiles } from '../corpus/corpus-text.js';
import { readCorpus, type ReadOptions } from '../corpus/read-corpus.js';
import { LexalignError, plural, UsageError } from '../errors.js';
import { displayName } from '../files/input.js';
import { withOutput } from '../files/output.js';
import { refuseOverwrite } from '../files/overwrite.js';
import { refuseOtherLength } from '../links/evaluate.js';
import { LinkReader } from '../links/link-reader.js';
import { readGoldIfGiven } from '../links/gold.js';
import { LinksBuilder, linksOfLine, sourceOf, targetOf } from '../links/links.js';
import type { Links } from '../links/links.js';
import { entriesIn, linesOf, type Gold } from '../links/gold-lines.js';
import { placeGold, readingFor } from '../links/place-gold.js';
import { scoresOf } from '../links/score.js';
import { sentencePairs } from '../corpus/sentences.js';
import { countErrors, type AlignedPair } from '../report/alignment-grid.js';
import { editPage } from '../report/edit-page.js';
import { viewPage } from '../report/view-page.js';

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
  /** Lets the reader correct the links, and download them as gold. */
  edit?: boolean;
}

/** Writes a page of alignment grids. */
export async function viewFiles(request: ViewRequest): Promise<void> {
  const { files, links: linksPath, count } = request;
  const goldFile = await readGoldIfGiven(request.gold, request);
  refuseOverwrite([...pathsOf(files), linksPath, goldFile?.path], [request.output]);
  const store = new BlockStore();
  await withOutput(request.output, async (output) => {
    const corpus = await readCorpus(files, store, readingFor([goldFile], request));
    const gold = goldFile && placeGold(goldFile, corpus, request);
    const shown = linesToShow(request, corpus, gold);
    const lists = gold ? [shown, linesOf(gold)] : [shown];
    const [links, linksOnGold] = await readLines(linksPath, corpus, lists);
    const pairs = alignedPairs(corpus, shown, links, gold);
    for (const pair of pairs) refuseOutside(pair, linksPath);
    const scores = gold && scoresOf(gold, linksOnGold);
    const view = {
      corpusName: corpusName(files),
      lines: corpus.lines,
      scores,
      worstOf: request.worst ? shown.length : undefined,
    };
    const ordered = request.worst ? mostErrorsFirst(pairs) : pairs;
    const page = request.edit ? editPage : viewPage;
    await output.write(await page({ ...view, pairs: ordered.slice(0, count) }));
  }).finally(() => store.close());
}

function linesToShow(
  { firstLine: from, count, worst }: ViewRequest,
  { lines }: Corpus,
  gold?: Gold,
): Uint32Array {
  if (from !== undefined && from > lines) {
    throw new UsageError(`--first-line ${from} is past the corpus's ${plural(lines, 'line')}`);
  }
  if (gold && from === undefined) return linesOf(gold).subarray(0, worst ? undefined : count);
  const first = (from ?? 1) - 1;
  return Uint32Array.from({ length: Math.min(count, lines - first) }, (_, k) => first + k);
}

/** Goes through the file once, and parses only the lines in the rising `lists`. */
async function readLines(path: string, corpus: Corpus, lists: Uint32Array[]): Promise<Links[]> {
  const builders = lists.map(() => new LinksBuilder());
  const reader = await LinkReader.open(path);
  const { lines } = reader;
  let filledLines = 0;
  try {
    while (lines.next() || (await lines.refill())) {
      for (const [k, builder] of builders.entries()) {
        if (lists[k][builder.lines] === lines.number - 1) reader.readInto(builder);
      }
      if (!lines.isBlank()) filledLines = lines.number;
    }
  } finally {
    await lines.close();
  }
  const { name, number } = lines;
  refuseOtherLength({ name, lines: number, blankLines: number - filledLines }, corpus.lines);
  return builders.map((builder) => builder.take());
}

function alignedPairs(
  corpus: Corpus,
  shown: Uint32Array,
  links: Links,
  gold?: Gold,
): AlignedPair[] {
  const goldOf = (line: number): AlignedPair['gold'] => {
    const [k, end] = gold ? entriesIn(gold, { firstLine: line, lines: 1 }) : [0, 0];
    if (!gold || k === end) return undefined;
    return { sure: [...linksOfLine(gold.sure, k)], possible: [...linksOfLine(gold.possible, k)] };
  };
  return [...sentencePairs(corpus, shown)].map(({ line, source, target }, k) => ({
    line,
    source: Array.from(source, (id) => corpus.source.word(id)),
    target: Array.from(target, (id) => corpus.target.word(id)),
    links: [...linksOfLine(links, k)],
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
