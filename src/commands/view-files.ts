import { BlockStore } from '../runtime/arrays/block-store.js';
import type { Corpus } from '../text/corpus/corpus.js';
import { corpusName, pathsOf, type CorpusFiles } from '../text/corpus/corpus-text.js';
import type { ReadOptions } from '../text/corpus/read-corpus.js';
import { plural, UsageError } from '../errors.js';
import { displayName } from '../runtime/files/input.js';
import { withOutput } from '../runtime/files/output.js';
import { refuseOverwrite } from '../runtime/files/overwrite.js';
import { linksOnCorpusGold } from '../text/links/evaluate.js';
import { readGoldIfGiven, type GoldOptions } from '../text/links/gold.js';
import { entriesIn, linesOf, type Gold } from '../text/links/gold-lines.js';
import { inModelTokens } from '../text/links/gold-tokens.js';
import { linksFinder, readLinkedCorpus, type LinkedCorpus } from '../text/links/linked-corpus.js';
import { linksOfLine } from '../text/links/links.js';
import { tokensAt } from '../text/links/pair-tokens.js';
import { scoresOf } from '../text/links/score.js';
import { countErrors, type AlignedPair } from '../tools/report/alignment-grid.js';
import { editPage } from '../tools/report/edit-page.js';
import { viewPage } from '../tools/report/view-page.js';

export interface ViewRequest extends ReadOptions, GoldOptions {
  /** Links that have their tokens need none. */
  files?: CorpusFiles;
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
  refuseOverwrite([...(files ? pathsOf(files) : []), linksPath, goldFile?.path], [request.output]);
  const store = new BlockStore();
  await withOutput(request.output, async (output) => {
    const corpus = await readLinkedCorpus(files, [linksPath], store, request);
    const name = displayName(linksPath);
    const found = goldFile && linksOnCorpusGold(corpus, name, goldFile, request);
    const gold = found && inModelTokens(found.gold, corpus);
    const shown = linesToShow(request, corpus, gold);
    const pairs = alignedPairs(corpus, shown, gold);
    const scores = found && scoresOf(found.gold, found.links);
    const view = {
      corpusName: files ? corpusName(files) : name,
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

function alignedPairs(corpus: LinkedCorpus, shown: Uint32Array, gold?: Gold): AlignedPair[] {
  const goldOf = (line: number): AlignedPair['gold'] => {
    const [k, end] = gold ? entriesIn(gold, { firstLine: line, lines: 1 }) : [0, 0];
    if (!gold || k === end) return undefined;
    return { sure: [...linksOfLine(gold.sure, k)], possible: [...linksOfLine(gold.possible, k)] };
  };
  const linksAt = linksFinder(corpus);
  return tokensAt(corpus, shown).map(([source, target], k) => ({
    line: shown[k],
    source: [...source],
    target: [...target],
    links: [...linksAt(shown[k])],
    gold: goldOf(shown[k]),
  }));
}

function mostErrorsFirst(pairs: AlignedPair[]): AlignedPair[] {
  const counted = pairs.map((pair) => ({ pair, errors: countErrors(pair) }));
  return counted.sort((a, b) => b.errors - a.errors).map(({ pair }) => pair);
}
