import { randomUUID } from 'node:crypto';
import { readdirSync } from 'node:fs';
import { get } from 'node:http';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { built } from '../support/cli.js';
import { Cluster, until } from '../support/cluster.js';
import { ask } from './support/ask.js';
import { gather, serverWith } from './support/stand-ins.js';
import { training } from './support/training.js';

const { chunksOfRecord, recordsIn, toChunks } = built('proto/chunks.js');
const { BlockStore } = built('src/runtime/arrays/block-store.js');
const { readBlock } = built('src/runtime/arrays/block.js');
const { digestOf, encodeCorpus } = built('src/checkpoints/corpus-bytes.js');
const { encodeRecord } = built('src/runtime/records/record.js');
const { readCorpus } = built('src/text/corpus/read-corpus.js');

const job = training({ pairs: 50 }, { model: 'ibm1' });
const store = new BlockStore();
const flags = ['--max-upload', 0.001, '--http', '127.0.0.1:0', '--worker-timeout', 600];
const cluster = new Cluster({ flags });
let corpus;

beforeAll(async () => {
  corpus = await readCorpus({ input: job.input }, store);
  await cluster.start(0);
});
afterAll(() => cluster.close());

function uploadOf(pieces, changes) {
  const data = Buffer.concat([...pieces]);
  return [{ corpus: digestOf([data]).hash, size: data.length, data, ...changes }];
}

function corpusWith(change) {
  const [partition] = corpus.partitions;
  const sentences = { ...readBlock(partition.sentences) };
  for (const name in sentences) sentences[name] = sentences[name].slice();
  change(sentences);
  return encodeCorpus({
    ...corpus,
    partitions: [{ ...partition, sentences: store.put(sentences) }],
  });
}

test.each([
  ['a path for a name', () => uploadOf(encodeCorpus(corpus), { corpus: '../x' }), /not a SHA-256/],
  ['a wrong hash', () => uploadOf(encodeCorpus(corpus), { corpus: '0'.repeat(64) }), /checksum/],
  ['too few bytes', () => uploadOf(encodeCorpus(corpus), { size: 10 ** 6 }), /fewer bytes/],
  ['too many bytes', () => uploadOf(encodeCorpus(corpus), { size: 10 }), /more bytes/],
  ['a size over the limit', () => uploadOf([], { size: 2 ** 40 }), /--max-upload/],
  ['another record', () => uploadOf(encodeRecord({ lines: -1 })), /does not describe a corpus/],
  ['an unknown word', () => uploadOf(corpusWith((s) => (s.sourceWords[3] = 1e6))), /out of range/],
  ['a bad offset', () => uploadOf(corpusWith((s) => (s.targetStarts[2] = 1e6))), /out of range/],
  ['no source', () => uploadOf(corpusWith((s) => (s.sourceStarts[1] = 0))), /one empty side/],
  ['no target', () => uploadOf(corpusWith((s) => (s.targetStarts[1] = 0))), /one empty side/],
  ['lines too many', () => uploadOf(encodeCorpus({ ...corpus, lines: 51 })), /do not add up/],
])('a corpus with %s is refused, and not kept', async (_, upload, message) => {
  await expect(cluster.rpc.UploadCorpus(upload())).rejects.toThrow(message);
  expect(readdirSync(join(cluster.data, 'corpora'))).toEqual([]);
});

test('a job is checked again, and submitting it twice makes one run', async () => {
  const [stored] = uploadOf(encodeCorpus(corpus));
  await cluster.rpc.UploadCorpus([stored]);
  const run = 'abcdef012345';
  const submit = (changes, head) => {
    const sent = { options: { model: 'convex' }, golds: [], measureLast: false, ...changes };
    return cluster.rpc.Submit(
      uploadOf(encodeRecord(sent), { corpus: stored.corpus, run, ...head }),
    );
  };
  const links = { starts: Uint32Array.of(0, 1), links: Uint32Array.of(0) };
  const gold = { sure: links, possible: links, firstLine: 50 };
  await expect(submit({}, { run: '../../escape' })).rejects.toThrow(/not 12 lower-case hex/);
  await expect(submit({}, { corpus: 'f'.repeat(64) })).rejects.toThrow(/no corpus is named/);
  await expect(submit({}, { data: Buffer.from('nonsense') })).rejects.toThrow(/cannot be read/);
  await expect(submit({ options: { model: 'convex', beta: 2 } })).rejects.toThrow(/--beta must be/);
  await expect(submit({ golds: [gold] })).rejects.toThrow(/past the end of the corpus/);
  await expect(submit({ golds: [{ ...gold, sure: [] }] })).rejects.toThrow(/job.golds.0.sure is/);
  await expect(submit({}, { priority: 101 })).rejects.toThrow(/a priority is from -100 to 100/);
  await Promise.all([submit(), submit()]);
  expect(readdirSync(join(cluster.data, 'runs'))).toEqual([run]);

  const fetchFile = (file) => cluster.rpc.FetchResult({ run, file, offset: 0 }).next();
  await expect(fetchFile('../../folder.json')).rejects.toThrow(/has no file named/);
  await until(async () => (await cluster.statusOf(run)).state === 'running');
  await expect(fetchFile('links')).rejects.toThrow(/is running/);
  await cluster.rpc.Cancel({ run });
  await submit();
  expect((await cluster.statusOf(run)).state).toBe('cancelled');
});

test('a worker that sends bad results fails a run alone, and does no harm beside a sound one', async () => {
  const shape = { rowStarts: Uint32Array.of(0, 1), columns: Uint32Array.of(1e9), givenCount: 1 };
  const answers = [
    () => toChunks([Buffer.from('this is not any kind of record')]),
    () => [],
    (named) => chunksOfRecord({ ...named, inventory: { shape, lengths: new Uint32Array(0) } }),
    (named) => chunksOfRecord({ ...named, version: -1 }),
  ];
  const notFinite = () => chunksOfRecord({ done: 1, result: { links: Float32Array.of(NaN) } });
  async function* Run({ attempt, blocks }) {
    const [{ version }] = await gather(recordsIn(cluster.rpc.FetchInputs({ attempt })));
    yield* (answers.shift() ?? notFinite)({ version, partitions: blocks, busySeconds: 1 });
  }
  const mock = await serverWith('Worker', { Ping: () => ({}), Run });
  const info = { id: randomUUID(), ...mock.address, threads: 1 };
  await expect(cluster.rpc.Heartbeat({ ...info, threads: 0 })).rejects.toThrow(/worker.threads/);
  await expect(cluster.rpc.Heartbeat({ ...info, host: 'a/b' })).rejects.toThrow(/worker.host/);
  await until(async () =>
    (await cluster.rpc.Status({})).runs.every((run) => run.state !== 'running'),
  );
  await cluster.rpc.Heartbeat(info);

  const { status, stderr } = await ask(cluster, [
    'align',
    '-i',
    job.input,
    '--model',
    'ibm1',
    '--direction',
    'forward',
  ]);
  expect(status).toBe(1);
  expect(stderr).toMatch(/failed 5 times, last on worker .* holds a number that is not finite\n$/);
  for (const cause of [
    'header is wrong',
    'sent no answer',
    'do not fit the corpus',
    'another version',
  ]) {
    expect(cluster.coordinator.stderr).toMatch(new RegExp(cause));
  }
  await cluster.addWorker();
  await cluster.rpc.Heartbeat({ ...info, id: randomUUID() });
  await job.expectSame(job.on(cluster));
});

test('without a token, the dashboard does not answer to the name of another site', async () => {
  const options = { headers: { host: 'example.test' }, agent: false };
  const response = await new Promise((resolve) => get(cluster.dashboard, options, resolve));
  expect(response.resume().statusCode).toBe(403);
  expect((await fetch(cluster.dashboard)).status).toBe(200);
});
