// Checks what a client submits, and makes a run of it.
import { status } from '@grpc/grpc-js';
import type { Upload } from '../../proto/generated.js';
import { isRunName, MOST_PRIORITY, type Job } from '../../proto/jobs.js';
import { invalid, RpcError } from '../../proto/rpc-error.js';
import { digestOf } from '../../src/checkpoints/corpus-bytes.js';
import { errorMessage, quote } from '../../src/errors.js';
import { ByteReader } from '../../src/runtime/records/byte-reader.js';
import { decodeRecord, encodeRecord } from '../../src/runtime/records/record.js';
import type { Corpus } from '../../src/text/corpus/corpus.js';
import type { TrainingSpec } from '../../src/training/run.js';
import { Claim } from '../memory/budget.js';
import { storedBytes } from '../memory/estimates.js';
import type { Parts } from '../parts.js';
import { corpusName } from '../storage/corpus-files.js';
import { checkStudy, isStudy } from '../studies/check-study.js';
import { checkJob, isJob } from './check-job.js';
import { checkTraining } from './check-training.js';
import { RUN_ID } from './run-state.js';
import type { Submission } from './run.js';
import { workloadOf } from './workload.js';

/** A job up to this size is taken however full the budget is. */
const MOST_UNCOUNTED_BYTES = 2e6;

export async function submit(
  parts: Parts,
  { run, corpus, size, priority, name, corpusName: label }: Upload,
  bytes: AsyncIterable<Uint8Array>,
  signal: AbortSignal,
): Promise<void> {
  const { budget, corpora, runs, scheduler } = parts;
  if (!RUN_ID.test(run)) throw invalid(`${quote(run)} is not 12 lower-case hex digits`);
  if (Math.abs(priority) > MOST_PRIORITY)
    throw invalid(`a priority is from -${MOST_PRIORITY} to ${MOST_PRIORITY}`);
  if (name && !isRunName(name, 200))
    throw invalid('a name is up to 200 characters that can be printed');
  budget.refuseTooLarge('the job', storedBytes(size));
  const lease = corpus === '' ? undefined : await corpora.lease(corpusName(corpus), signal);
  const claim = new Claim(budget);
  try {
    if (size > MOST_UNCOUNTED_BYTES && !claim.resize(size))
      throw new RpcError(status.UNAVAILABLE, 'it has no memory free for so large a job');
    const received = await decodeRecord(new ByteReader(bytes, size)).catch((error: unknown) => {
      throw invalid(`the job cannot be read: ${errorMessage(error)}`);
    });
    const submission = lease
      ? { ...checkUploaded(received, lease.corpus), corpus }
      : checkInPlace(received, parts);
    refuseEncoding(submission, parts);
    const shown = label.slice(0, 200).replace(/[\p{Cc}\p{Bidi_Control}]/gu, '\ufffd');
    await runs.add(run, { ...submission, priority, name, corpusName: shown });
    scheduler.enqueue(runs.named(run));
  } finally {
    claim.close();
    lease?.release();
  }
}

function checkUploaded(received: unknown, corpus: Corpus): Omit<Submission, 'corpus'> {
  const { spec, options } = isStudy(received)
    ? checkStudy(received, corpus)
    : withOptions(isJob(received) ? checkJob(received) : checkTraining(received, corpus));
  if ('inPlace' in spec) throw invalid('a job has either shards or a corpus');
  return { spec, options, pairs: corpus.pairs, ...workloadOf(spec, corpus) };
}

/** The list of its shards stands in for its corpus, whose pairs are not counted yet. */
function checkInPlace(received: unknown, { roster }: Parts): Submission {
  const spec = isJob(received) ? checkJob(received) : undefined;
  if (!spec?.inPlace) throw invalid('a job without shards needs the SHA-256 of a corpus');
  // With no worker at all, the run waits as any other does.
  if (roster.all.length > 0 && !roster.all.some(({ info }) => info.hasDataRoot)) {
    const problem = '--in-place needs workers that were started with --data-root, and none was';
    throw new RpcError(status.FAILED_PRECONDITION, problem);
  }
  const { shards, reading } = spec.inPlace;
  const icus = new Set(roster.all.flatMap(({ info }) => (info.hasDataRoot ? info.icu : [])));
  if (reading.icu && icus.size > 0 && !icus.has(reading.icu)) {
    throw new RpcError(
      status.FAILED_PRECONDITION,
      `the workers would split raw text by ICU ${[...icus].join(' or ')}, and this client by ICU ${reading.icu}\n` +
        'Run both on the same release of Node, or leave out --in-place.',
    );
  }
  const corpus = digestOf(encodeRecord(shards)).hash;
  return { ...withOptions(spec), corpus, pairs: 0, partitions: shards.length };
}

/** With no worker at all, the run waits as any other does. */
function refuseEncoding(submission: Submission, { roster }: Parts): void {
  const spec = submission.spec as TrainingSpec | Job;
  const { encoder } = 'apply' in spec ? spec.apply : spec;
  if (!encoder || roster.all.length === 0 || roster.all.some(({ info }) => info.canEncode)) return;
  const problem = `--encoder needs workers that have ONNX Runtime, and none has; install onnxruntime-node beside their lexalign, and start them again`;
  throw new RpcError(status.FAILED_PRECONDITION, problem);
}

function withOptions(spec: TrainingSpec | Job): Pick<Submission, 'spec' | 'options'> {
  return { spec, options: ('apply' in spec ? spec.apply : spec).options };
}
