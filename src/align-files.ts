import { noteLongLived } from './arrays/shared-memory.js';
import { pathsOf, type CorpusFiles } from './corpus/corpus-text.js';
import { shardsOf } from './corpus/shards.js';
import { sentencesOf } from './corpus/stored-lines.js';
import { tokenLines, wordsOf } from './corpus/token-lines.js';
import type { Measurement } from './em/training.js';
import { InTurn } from './files/in-turn.js';
import { openLog, openOutput, type Output } from './files/output.js';
import { refuseOverwrite } from './files/overwrite.js';
import { formatOnThread } from './links/format.js';
import { readGoldIfGiven } from './links/gold.js';
import { LinkFiles, linkPaths, shardFinder, type LinksTarget } from './links/link-outputs.js';
import { lineCount } from './links/links.js';
import { compressorOn } from './threads/compressor.js';
import { trainOn, type TrainRequest } from './train-on.js';

export interface AlignRequest
  extends Omit<TrainRequest, 'gold' | 'learnFrom' | 'knownLinks'>, LinksTarget {
  text: CorpusFiles;
  /** Each is `FILE` or `FILE@LINE`. */
  gold?: string;
  learnFrom?: string;
  knownLinks?: string;
  /** The path that `base` was read from. Only `save` may replace it. */
  from?: string;
  dictionary?: string;
  /** Where to log measurements, as JSON Lines. */
  metrics?: string;
  /** Where to save the model. */
  save?: string;
  /** Where to write the tokens that the links refer to. */
  saveTokens?: string;
  /** Trains where the text is read too. Given `linkPaths`, it has the links written there. */
  trainInPlace?: (
    request: TrainRequest & { text: CorpusFiles; linkPaths?: string[] },
  ) => Promise<void>;
}

/** Fewer links than these are formatted sooner than a thread is asked. */
const LINKS_PER_TASK = 2 ** 16;

/** Trains on a corpus and writes its results. Every file is checked before training starts. */
export async function alignFiles(request: AlignRequest): Promise<void> {
  const {
    text,
    dictionary,
    from,
    save,
    saveTokens,
    trainInPlace,
    trainer: { pool },
  } = request;
  const gold = await readGoldIfGiven(request.gold, request.onWarning);
  const learnFrom = await readGoldIfGiven(request.learnFrom, request.onWarning);
  // A blank last line is usual here, and no cause for a warning.
  const knownLinks = await readGoldIfGiven(request.knownLinks);
  const linkFiles = [gold, learnFrom, knownLinks].map((file) => file?.path);
  const paths = linkPaths(shardsOf(text), request);
  refuseOverwrite(
    [...pathsOf(text), ...linkFiles, dictionary, from === save ? undefined : from],
    [...paths, request.metrics, save, saveTokens],
  );
  const files: Pick<Output, 'commit' | 'discard'>[] = [];
  const kept = <File extends (typeof files)[number]>(file: File): File =>
    files[files.push(file) - 1] as File;
  const open = async (path: string | undefined, how = openOutput): Promise<Output | undefined> =>
    path === undefined ? undefined : kept(await how(path, compressorOn(pool)));
  const turns = new InTurn(2 * pool.count);
  const writesInPlace = trainInPlace !== undefined && request.outDir !== undefined;
  let shardOf: (lines: number) => number = () => 0;
  try {
    const output = writesInPlace
      ? undefined
      : kept(await LinkFiles.open(paths, request, compressorOn(pool)));
    const saved = await open(save);
    const tokens = await open(saveTokens);
    const metrics = await open(request.metrics, openLog);
    await (trainInPlace ?? trainOn)({
      ...request,
      ...(writesInPlace && { linkPaths: paths }),
      ...{ gold, learnFrom, knownLinks },
      measureLast: metrics !== undefined,
      async onCorpus(corpus) {
        shardOf = shardFinder(corpus.shardLines);
        await request.onCorpus?.(corpus);
        for (const partition of corpus.partitions) {
          await tokens?.write(
            tokenLines({ words: wordsOf(corpus), sentences: sentencesOf(partition) }),
          );
        }
      },
      async onMeasurements(measurements) {
        await metrics?.write(measurements.map(metricsLine).join(''));
        await request.onMeasurements?.(measurements);
      },
      async onLinks(links) {
        await request.onLinks?.(links);
        // They and their text wait for their turn, and leave copies on two threads.
        noteLongLived(8 * links.links.byteLength);
        const [shard, threads] = [
          shardOf(lineCount(links)),
          pool.threadsFor(links.links.length / LINKS_PER_TASK),
        ];
        await turns.add(threads.call(formatOnThread, null, links), (bytes) =>
          output?.write(shard, bytes),
        );
      },
      onModel:
        saved &&
        (async (model) => {
          await turns.done;
          await (await import('./trained/model-file.js')).writeModel(model, saved);
        }),
      async onEnd() {
        await turns.done;
        for (const file of files) await file.commit();
      },
    });
  } finally {
    for (const file of files) await file.discard();
  }
}

function metricsLine({ scores, ...measurement }: Measurement): string {
  return `${JSON.stringify({ ...measurement, ...scores[0] })}\n`;
}
