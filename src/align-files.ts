import { BlockStore } from './arrays/block-store.js';
import type { Corpus } from './corpus/corpus.js';
import type { CorpusFiles } from './corpus/pairs.js';
import { readCorpus, type ReadOptions } from './corpus/read-corpus.js';
import type { Trainer, TrainerHooks } from './em/trainer.js';
import type { Measurement } from './em/training.js';
import { refuseOverwrite } from './files/overwrite.js';
import { openLog, withOutput } from './files/output.js';
import { formatLinks } from './links/format.js';
import { readGold } from './links/gold.js';
import { placeGold } from './links/place-gold.js';
import type { ModelOptions } from './models/model.js';

export interface AlignRequest extends ReadOptions, TrainerHooks {
  files: CorpusFiles;
  options: ModelOptions;
  trainer: Trainer;
  /** A path, or `-` for standard output. */
  output: string;
  /** `FILE` or `FILE@LINE`. */
  gold?: string;
  /** Where to log measurements, as JSON Lines. */
  metrics?: string;
  onCorpus?: (corpus: Corpus) => void;
  /** Called before each batch of links is written. */
  onLinks?: () => void;
}

/** Trains on a corpus and writes its links. Every file is checked before training starts. */
export async function alignFiles(request: AlignRequest): Promise<void> {
  const { files, options, trainer } = request;
  await refuseOverwrite([...Object.values(files), request.gold], [request.output, request.metrics]);
  const metrics = request.metrics === undefined ? undefined : await openLog(request.metrics);
  const onMeasurements = async (measurements: Measurement[]): Promise<void> => {
    await metrics?.write(measurements.map(metricsLine).join(''));
    await request.onMeasurements?.(measurements);
  };
  const store = new BlockStore();
  try {
    await withOutput(request.output, async (output) => {
      const goldFile = request.gold === undefined ? undefined : await readGold(request.gold);
      const corpus = await readCorpus(files, store, request);
      const golds = goldFile ? [placeGold(goldFile, corpus)] : [];
      request.onCorpus?.(corpus);
      const job = { options, golds, measureLast: Boolean(goldFile ?? metrics) };
      for await (const links of trainer(corpus, store, job, { ...request, onMeasurements })) {
        request.onLinks?.();
        await output.write(formatLinks(links));
      }
      await metrics?.commit();
    });
  } finally {
    store.close();
    await metrics?.discard();
  }
}

function metricsLine({ scores, ...measurement }: Measurement): string {
  return `${JSON.stringify({ ...measurement, ...scores[0] })}\n`;
}
