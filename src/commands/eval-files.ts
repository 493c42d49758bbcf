import { BlockStore } from '../runtime/arrays/block-store.js';
import { pathsOf, type CorpusFiles } from '../text/corpus/corpus-text.js';
import { readCorpus, type ReadOptions } from '../text/corpus/read-corpus.js';
import { LexalignError } from '../errors.js';
import { refuseOverwrite } from '../runtime/files/overwrite.js';
import {
  differenceOf,
  intervalOf,
  isWithinChance,
  resample,
  type Interval,
} from '../text/links/chance.js';
import { linksOnCorpusGold, linksOnGold, type LinksOnGold } from '../text/links/evaluate.js';
import { readGold, type GoldOptions } from '../text/links/gold.js';
import { LinkReader } from '../text/links/link-reader.js';
import { linkCorpus, readingForLinks } from '../text/links/linked-corpus.js';
import { scorerOf, scoresOf, type Scores } from '../text/links/score.js';

export interface EvalRequest extends ReadOptions, GoldOptions {
  /** `FILE` or `FILE@LINE`. */
  gold: string;
  /** The text that the links are of, to check them and the gold against. */
  files?: CorpusFiles;
}

/** Each `interval` is of 95%, for the AER. */
export interface Comparison {
  a: Scores & { interval: Interval };
  b: Scores & { interval: Interval };
  /** B's less A's. It is a `tie` if its interval has 0. */
  difference: { aer: number; interval: Interval; tie: boolean };
}

export async function evaluateFile(path: string, request: EvalRequest): Promise<Scores> {
  const [{ gold, links }] = await findLinks([path], request);
  return scoresOf(gold, links);
}

export async function compareFiles(
  paths: [string, string],
  request: EvalRequest & { seed: number },
): Promise<Comparison> {
  const found = await findLinks(paths, request);
  const [first, second] = found.map(({ gold }) => gold.firstLine + 1);
  if (first !== second) {
    throw new LexalignError(
      `the gold starts at line ${first} of ${paths[0]} but at line ${second} of ${paths[1]}; ` +
        'the two must match line by line',
    );
  }
  const scorers = found.map(({ gold, links }) => scorerOf(gold, links));
  const samples = await Promise.all(scorers.map(({ counts }) => resample(counts, request.seed)));
  const aers = samples.map((own) => own.map(({ aer }) => aer));
  const [a, b] = scorers.map((own, k) => ({ ...own.scores(), interval: intervalOf(aers[k]) }));
  const interval = differenceOf(aers[0], aers[1]);
  return { a, b, difference: { aer: b.aer - a.aer, interval, tie: isWithinChance(interval) } };
}

async function findLinks(paths: readonly string[], request: EvalRequest): Promise<LinksOnGold[]> {
  const { files } = request;
  const file = await readGold(request.gold, request);
  refuseOverwrite([file.path, ...paths, ...(files ? pathsOf(files) : [])], []);
  const store = new BlockStore();
  const readers: LinkReader[] = [];
  const found: LinksOnGold[] = [];
  try {
    for (const path of paths) readers.push(await LinkReader.open(path));
    const corpus = files && (await readCorpus(files, store, readingForLinks(request, readers)));
    for (const reader of readers) {
      if (corpus || reader.hasTokens) {
        const linked = await linkCorpus(corpus, [reader], store, request);
        found.push(linksOnCorpusGold(linked, reader.lines.name, file, request));
      } else found.push(await linksOnGold(reader, file, request));
    }
    return found;
  } finally {
    for (const { lines } of readers) await lines.close();
    store.close();
  }
}
