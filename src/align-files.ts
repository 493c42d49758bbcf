import { readBlock } from './arrays/block.js';
import { pathsOf } from './corpus/corpus-text.js';
import { tokenLines } from './corpus/token-lines.js';
import type { Measurement } from './em/training.js';
import { openLog, openOutput, type Output } from './files/output.js';
import { refuseOverwrite } from './files/overwrite.js';
import { formatLinks } from './links/format.js';
import { readGoldIfGiven } from './links/gold.js';
import { trainOn, type TrainRequest } from './train-on.js';

export interface AlignRequest extends Omit<TrainRequest, 'gold'> {
  /** `FILE` or `FILE@LINE`. */
  gold?: string;
  /** The path that `base` was read from. Only `save` may replace it. */
  from?: string;
  dictionary?: string;
  /** Where the links go: a path, or `-` for standard output. */
  output: string;
  /** Where to log measurements, as JSON Lines. */
  metrics?: string;
  /** Where to save the model. */
  save?: string;
  /** Where to write the tokens that the links refer to. */
  saveTokens?: string;
}

/** Trains on a corpus and writes its results. Every file is checked before training starts. */
export async function alignFiles(request: AlignRequest): Promise<void> {
  const { text, dictionary, from, save, saveTokens } = request;
  const gold = await readGoldIfGiven(request.gold, request.onWarning);
  refuseOverwrite(
    [...pathsOf(text), gold?.path, dictionary, from === save ? undefined : from],
    [request.output, request.metrics, save, saveTokens],
  );
  const files: Output[] = [];
  const open = async (path: string | undefined, how = openOutput): Promise<Output | undefined> =>
    path === undefined ? undefined : files[files.push(await how(path)) - 1];
  try {
    const output = await open(request.output);
    const saved = await open(save);
    const tokens = await open(saveTokens);
    const metrics = await open(request.metrics, openLog);
    await trainOn({
      ...request,
      gold,
      measureLast: metrics !== undefined,
      async onCorpus(corpus) {
        await request.onCorpus?.(corpus);
        for (const { sentences } of corpus.partitions) {
          await tokens?.write(tokenLines(corpus, readBlock(sentences)));
        }
      },
      async onMeasurements(measurements) {
        await metrics?.write(measurements.map(metricsLine).join(''));
        await request.onMeasurements?.(measurements);
      },
      async onLinks(links) {
        await request.onLinks?.(links);
        await output?.write(formatLinks(links));
      },
      onModel:
        saved &&
        (async (model) => (await import('./trained/model-file.js')).writeModel(model, saved)),
    });
    for (const file of files) await file.commit();
  } finally {
    for (const file of files) await file.discard();
  }
}

function metricsLine({ scores, ...measurement }: Measurement): string {
  return `${JSON.stringify({ ...measurement, ...scores[0] })}\n`;
}
