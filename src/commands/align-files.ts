import { pathsOf, type CorpusFiles } from '../text/corpus/corpus-text.js';
import { shardsOf } from '../text/corpus/shards.js';
import { allTokenLines } from '../text/corpus/token-lines.js';
import { tokenizingOf } from '../text/corpus/tokenize.js';
import type { Measurement } from '../training/run.js';
import { UsageError } from '../errors.js';
import { openLog, openOutput, type Output } from '../runtime/files/output.js';
import { refuseOverwrite } from '../runtime/files/overwrite.js';
import { readGoldIfGiven, type GoldOptions } from '../text/links/gold.js';
import { LinkFiles, linkPaths, type LinksTarget } from '../text/links/link-outputs.js';
import { compressorOn } from '../runtime/threads/compressor.js';
import { trainOn, type TrainRequest } from '../aligner/train-on.js';
import type { Format } from '../aligner/alignments.js';
import {
  formatFor,
  LinkText,
  needsText,
  writerFor,
  type FormatChoice,
} from '../aligner/link-text.js';

export interface AlignRequest
  extends
    Omit<TrainRequest, 'gold' | 'learnFrom' | 'knownLinks'>,
    LinksTarget,
    GoldOptions,
    FormatChoice {
  text: CorpusFiles;
  /** Whether the links are fetched later, by a command that has no text. */
  detach?: boolean;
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
    request: TrainRequest & { text: CorpusFiles; linkPaths?: string[]; lines?: Format },
  ) => Promise<void>;
}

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
  const gold = await readGoldIfGiven(request.gold, request);
  const learnFrom = await readGoldIfGiven(request.learnFrom, request);
  const knownLinks = await readGoldIfGiven(request.knownLinks, { ...request, isPartial: true });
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
  const writesInPlace = trainInPlace !== undefined && request.outDir !== undefined;
  const tokenizing = tokenizingOf(request, request.base);
  const format = formatFor(request, tokenizing, request.options.direction);
  const keepsText = needsText({ ...format, scores: request.scores }, tokenizing);
  if (keepsText && !writesInPlace && (request.detach ?? trainInPlace)) {
    throw new UsageError(
      '--format giza, --jsonl, --scores, --links-over and --markup need the text: ' +
        'with --detach or --in-place, have the workers write the links, by --in-place --out-dir',
    );
  }
  try {
    const output = writesInPlace
      ? undefined
      : kept(await LinkFiles.open(paths, request, compressorOn(pool)));
    const saved = await open(save);
    const tokens = await open(saveTokens);
    const metrics = await open(request.metrics, openLog);
    const write = writerFor(format, paths.length, async (bytes, shard) =>
      output?.write(shard, bytes),
    );
    let linkText = new LinkText(pool, write);
    await (trainInPlace ?? trainOn)({
      ...request,
      ...(writesInPlace && { linkPaths: paths, lines: format }),
      ...{ gold, learnFrom, knownLinks, keepsText },
      measureLast: metrics !== undefined,
      async onCorpus(corpus) {
        linkText = new LinkText(
          pool,
          write,
          keepsText ? corpus : { shardLines: corpus.shardLines },
          format,
        );
        await request.onCorpus?.(corpus);
        if (tokens) for (const lines of allTokenLines(corpus)) await tokens.write(lines);
      },
      async onMeasurements(measurements) {
        await metrics?.write(measurements.map(metricsLine).join(''));
        await request.onMeasurements?.(measurements);
      },
      // Encoding takes far too long for links that nobody will read.
      onLinks:
        request.encoder !== undefined && paths[0] === '/dev/null'
          ? undefined
          : async (links) => {
              await request.onLinks?.(links);
              await linkText.add(links);
            },
      onModel:
        saved &&
        (async (model) => {
          await linkText.done;
          await (await import('../aligner/model-file.js')).writeModel(model, saved);
        }),
      async onEnd() {
        await linkText.done;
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
