import { BlockStore } from './arrays/block-store.js';
import { pathsOf, type CorpusFiles } from './corpus/corpus-text.js';
import { readCorpus, type ReadOptions } from './corpus/read-corpus.js';
import { refuseOverwrite } from './files/overwrite.js';
import { linksOnGold, linksOnPlacedGold, type LinksOnGold } from './links/evaluate.js';
import { readGold, type GoldOptions } from './links/gold.js';
import { placeGold, readingFor } from './links/place-gold.js';
import { scoresOf, type Scores } from './links/score.js';

export interface EvalRequest extends ReadOptions, GoldOptions {
  /** `FILE` or `FILE@LINE`. */
  gold: string;
  /** The text that the links are of, to check them and the gold against. */
  files?: CorpusFiles;
}

export async function evaluateFiles(path: string, request: EvalRequest): Promise<Scores> {
  const { gold, links } = await findLinks(path, request);
  return scoresOf(gold, links);
}

async function findLinks(path: string, request: EvalRequest): Promise<LinksOnGold> {
  const { files } = request;
  const file = await readGold(request.gold, request);
  refuseOverwrite([file.path, path, ...(files ? pathsOf(files) : [])], []);
  if (!files) return linksOnGold(path, file, request);
  const store = new BlockStore();
  try {
    const corpus = await readCorpus(files, store, readingFor([file], request));
    return await linksOnPlacedGold(path, file, placeGold(file, corpus, request), corpus, request);
  } finally {
    store.close();
  }
}
