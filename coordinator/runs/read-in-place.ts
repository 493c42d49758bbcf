// Has the workers read a run's shards, and makes a corpus of what they report.
import { z } from 'zod';
import type { InPlace } from '../../proto/jobs.js';
import type { SentShard, ShardSummary, Survey } from '../../proto/share-records.js';
import type { BlockStore } from '../../src/runtime/arrays/block-store.js';
import { READING } from '../../src/runtime/files/progress.js';
import { corpusName, pathsOf } from '../../src/text/corpus/corpus-text.js';
import { joinShards, type ShardedCorpus } from '../../src/text/corpus/join-shards.js';
import type { ReadShard } from '../../src/text/corpus/read-shard.js';
import { numbered } from '../../src/text/corpus/shards.js';
import { Vocabulary, type VocabularyArrays } from '../../src/text/corpus/vocabulary.js';
import { corpusBytes } from '../memory/estimates.js';
import { readJson, writeJson } from '../storage/data-folder.js';
import type { Dispatcher } from '../workers/dispatcher.js';
import { askAnyWorker, askForShards } from '../workers/shard-tasks.js';
import type { RemoteWorker, Scope, ShardPartition } from '../workers/task.js';
import type { RunContext } from './assignment.js';

export type InPlaceRun = RunContext & { dispatcher: Dispatcher; scope: Scope };

/** What the shards held when the run first read them. Its checkpoints are of that text. */
const DIGESTS = z.object({ digests: z.array(z.string()) });

/** The first shard with text settles the reading, so that all workers read theirs in one way. */
export async function surveyInPlace(
  { dispatcher, scope, signal }: InPlaceRun,
  { shards, reading }: InPlace,
): Promise<Survey> {
  const group = numbered(shards).map((shard) => ({ shard }));
  const question = { kind: 'survey', reading, group, threads: 1 } as const;
  return (await askAnyWorker(dispatcher, { scope, signal }, question)).survey as Survey;
}

export async function readInPlace(
  { run, dispatcher, scope, signal, memory }: InPlaceRun,
  { shards: files, reading, linkPaths, bytes }: InPlace & Survey,
  store: BlockStore,
): Promise<{ corpus: ShardedCorpus; shards: SentShard[]; homes: RemoteWorker[] }> {
  const known = await readJson(run.pathOf('shards.json'), DIGESTS);
  const asked = numbered(files).map((shard) => ({
    ...shard,
    digest: known?.digests[shard.number],
  }));
  const shards: SentShard[] = [];
  const homes: RemoteWorker[] = [];

  async function* read(): AsyncGenerator<ReadShard, void> {
    const replies = askForShards(dispatcher, {
      scope,
      signal,
      question: { kind: 'read', reading },
      items: asked.map((shard, k) => ({ shard, path: linkPaths?.[k] })),
      bytes,
      onPhase: (phase) => run.enter({ ...phase, name: READING }),
    });
    let hasLines = false;
    for await (const { summaries = [], worker } of replies) {
      for (const summary of summaries) {
        const shard = { ...asked[shards.length], digest: summary.digest };
        shards.push(shard);
        homes.push(worker);
        for (const warning of summary.warnings) run.warn(warning);
        // Only the first shard with lines has its words searched. Hashing the others' would be a serial step.
        const open = hasLines ? listOnly : (words: VocabularyArrays) => Vocabulary.from(words);
        hasLines ||= summary.partitions.length > 0;
        const { source, target } = summary.words;
        yield {
          ...shardOf(summary, { shard, reading }, scope),
          source: open(source),
          target: open(target),
        };
      }
    }
  }
  const corpus = await joinShards(read(), store, (words) =>
    memory.hold('corpus', corpusBytes(words)),
  );
  await writeJson(
    run.pathOf('shards.json'),
    { digests: shards.map(({ digest }) => digest) },
    run.fence,
  );
  return { corpus, shards, homes };
}

/** The sentences stay with the worker, so here each block has only a name and a length. */
function shardOf(
  { partitions: sizes, pairs, faults }: ShardSummary,
  origin: Omit<ShardPartition['origin'], 'partition'>,
  scope: Scope,
): Omit<ReadShard, 'source' | 'target'> {
  let lines = 0;
  const partitions = sizes.map(({ bytes, ...size }, partition): ShardPartition => {
    const id = `${scope.id}-${origin.shard.number}-${partition}`;
    const sentences = { id, length: bytes, place: new Uint8Array(0) };
    const firstLine = (lines += size.lines) - size.lines;
    return { ...size, firstLine, sentences, origin: { ...origin, partition } };
  });
  return { partitions, lines, pairs, faults };
}

function listOnly(words: VocabularyArrays): Vocabulary {
  return Vocabulary.over({ ...words, slots: new Uint32Array(0) });
}

export function nameOfShards({ shards }: InPlace): string {
  return corpusName({ input: shards.flatMap(pathsOf) });
}
