import { readBlock } from './arrays/block.js';
import { pathsOf } from './corpus/corpus-text.js';
import { tokenLines } from './corpus/token-lines.js';
import type { Measurement } from './em/training.js';
import { openLog, openOutput, openUncompressed, type Output } from './files/output.js';
import { refuseOverwrite } from './files/overwrite.js';
import { formatLinks } from './links/format.js';
import { trainOn, type TrainRequest } from './train-on.js';

export interface AlignRequest extends TrainRequest {
  /** Where the links go: a path, or `-` for standard output. */
  output: string;
  /** Where to log measurements, as JSON Lines. */
  metrics?: string;
  /** Where to save the model. */
  save?: string;
  /** Where to write the tokens that the links refer to. */
  tokens?: string;
  /** Other files that were read, which no output may replace. */
  inputs?: (string | undefined)[];
}

/** Trains on a corpus and writes its results. Every file is checked before training starts. */
export async function alignFiles(request: AlignRequest): Promise<void> {
  await refuseOverwrite(
    [...pathsOf(request.text), request.gold, ...(request.inputs ?? [])],
    [request.output, request.metrics, request.save, request.tokens],
  );
  const files: Output[] = [];
  const open = async (path: string | undefined, how = openOutput): Promise<Output | undefined> =>
    path === undefined ? undefined : files[files.push(await how(path)) - 1];
  try {
    const output = await open(request.output);
    const [saved, tokens] = [
      await open(request.save, openUncompressed),
      await open(request.tokens),
    ];
    const metrics = await open(request.metrics, openLog);
    await trainOn({
      ...request,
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
