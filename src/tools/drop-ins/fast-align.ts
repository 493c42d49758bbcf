// What the fast_align program does, on lexalign's own models.
import { BlockStore } from '../../runtime/arrays/block-store.js';
import { reusableBuffer } from '../../runtime/arrays/block.js';
import type { Corpus } from '../../text/corpus/corpus.js';
import { readCorpus } from '../../text/corpus/read-corpus.js';
import { sentencesOf } from '../../text/corpus/stored-lines.js';
import { wordsOf } from '../../text/corpus/token-lines.js';
import { IndexedCorpus } from '../../training/indexed-corpus.js';
import { withOutput, writeAll, type Output } from '../../runtime/files/output.js';
import { refuseOverwrite } from '../../runtime/files/overwrite.js';
import { ThreadPool } from '../../runtime/threads/thread-pool.js';
import { alignStream } from '../../aligner/align-stream.js';
import { sixDigits } from '../../aligner/lexicon-formats.js';
import { finalLinks, startTraining } from '../../aligner/train.js';
import { forcedBytes, linkBytes, pairScores, scoredBytes, totalScore } from './lines.js';
import { directionOf, modelOptionsOf, type FastAlignSettings } from './settings.js';
import { AS_BYTES, readTextTable, tableLines } from './text-table.js';

export interface Streams {
  output: Output;
  /** Takes the lines that the program writes to stderr. Wrappers parse two of them. */
  log: (line: string) => void;
  onWarning: (message: string) => void;
}

export async function fastAlign(settings: FastAlignSettings, streams: Streams): Promise<void> {
  const { force_align: tablePath, conditional_probabilities: exportPath, input } = settings;
  if (tablePath !== undefined) return forceAlign(tablePath, settings, streams);
  refuseOverwrite([input], [exportPath]);
  const run = (table?: Output): Promise<void> => trainAndAlign(settings, streams, table);
  await (exportPath === undefined ? run() : withOutput(exportPath, run));
}

async function trainAndAlign(
  given: FastAlignSettings,
  streams: Streams,
  table?: Output,
): Promise<void> {
  const { output, log, onWarning } = streams;
  const options = modelOptionsOf(given);
  const direction = directionOf(given);
  const store = new BlockStore();
  const pool = new ThreadPool(given.threads);
  try {
    const corpus = await readCorpus({ input: given.input }, store, {
      ...AS_BYTES,
      onWarning,
      pool,
    });
    const settings = { ...given, mean_srclen_multiplier: lengthRatio(corpus, given) };
    log(`expected target length = source length * ${sixDigits(settings.mean_srclen_multiplier)}`);
    const indexed = IndexedCorpus.onThreads(
      corpus,
      store,
      pool.threadsFor(corpus.partitions.length),
    );
    const spec = { options, golds: [], measureLast: false, scores: settings.print_scores };
    const training = await startTraining(indexed, spec);
    for (let iteration = 1; !training.done; iteration++) {
      log(`ITERATION ${iteration}${iteration === settings.iterations ? ' (FINAL)' : ''}`);
      await training.step();
    }
    const { t, lambda } = training.state.parameters[direction];
    if (settings.favor_diagonal) log(`     final tension: ${sixDigits(lambda[0])}`);

    let k = 0;
    for await (const links of finalLinks(training)) {
      const lines = {
        words: wordsOf(corpus),
        sentences: sentencesOf(corpus.partitions[k++]),
        links,
      };
      await output.write((settings.print_scores ? scoredBytes : linkBytes)(lines, settings));
    }
    if (!table) return;
    const pruning = { beam: settings.beam_threshold, withNull: options.null };
    await writeAll(
      table,
      tableLines(await indexed.layout({ direction }), t as Float32Array, pruning),
      'latin1',
    );
  } finally {
    await pool.close();
    store.close();
  }
}

/** The mean of generated length over given length. An empty side is left out, not divided by. */
function lengthRatio({ partitions, pairs }: Corpus, { reverse }: FastAlignSettings): number {
  const room = reusableBuffer();
  let sum = 0;
  for (const partition of partitions) {
    const { sourceStarts, targetStarts } = sentencesOf(partition, room);
    for (let line = 0; line < partition.lines; line++) {
      const source = sourceStarts[line + 1] - sourceStarts[line];
      const target = targetStarts[line + 1] - targetStarts[line];
      if (source > 0) sum += reverse ? source / target : target / source;
    }
  }
  return sum / pairs;
}

/** The program's probability for a pair that its table lacks. */
const UNSEEN = 1e-9;

async function forceAlign(
  path: string,
  settings: FastAlignSettings,
  streams: Streams,
): Promise<void> {
  const { output, log, onWarning } = streams;
  const direction = directionOf(settings);
  const { table, t } = await readTextTable(path, { direction });
  log(`Loaded ${t.length} translation parameters.`);
  const model = {
    options: modelOptionsOf({ ...settings, iterations: 1, optimize_tension: false }),
    parameters: { [direction]: { t, lambda: Float64Array.of(settings.diagonal_tension, 0) } },
    tables: { [direction]: table },
    arrays: { t: { by: 'entry', unseenWord: UNSEEN } } as const,
  };
  let total = 0;
  const options = { ...AS_BYTES, onWarning, scores: true, threads: settings.threads };
  await alignStream(model, { input: settings.input }, options, async (lines) => {
    const scores = pairScores(lines, settings);
    total += totalScore(scores);
    await output.write(forcedBytes(lines, settings, scores));
  });
  log(`TOTAL LOG PROB ${sixDigits(total)}`);
}
