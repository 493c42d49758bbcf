// The dispatcher, the client and the heartbeat, each against real gRPC servers that misbehave on cue.
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { status } from '@grpc/grpc-js';
import { expect, onTestFinished, test, vi } from 'vitest';
import { built } from '../support/cli.js';
import { until } from '../support/cluster.js';
import { gather, keptLog, serverWith } from './support/stand-ins.js';
import { specOf, training, withCorpus } from './support/training.js';

const { ClusterClient } = built('coordinator/client/cluster-client.js');
const { Metrics } = built('coordinator/metrics.js');
const { Dispatcher } = built('coordinator/workers/dispatcher.js');
const { Roster } = built('coordinator/workers/roster.js');
const { chunksOfRecord } = built('proto/chunks.js');
const { RpcError } = built('proto/rpc-error.js');
const { encodeRecord } = built('src/runtime/records/record.js');
const { keepBeating } = built('worker/heartbeat.js');

const { input } = training({ pairs: 5 }, {});
const metrics = new Metrics();
const lost = () => new RpcError(status.UNAVAILABLE, 'lost');
/** `busySeconds` tells the answers apart. */
const answer = (busySeconds, changes) =>
  chunksOfRecord({ version: 1, partitions: ['block'], busySeconds, ...changes });

async function openDispatcher(timeoutMs = 600_000) {
  const { log } = keptLog();
  const roster = new Roster({}, timeoutMs, log);
  const dispatcher = new Dispatcher(roster, metrics, log);
  onTestFinished(() => [dispatcher, roster].forEach((part) => part.close()));
  const Heartbeat = (info, caller) => roster.hear(info, caller).then(() => ({ scopes: [] }));
  const { rpc } = await serverWith('Coordinator', { Heartbeat });
  const heartbeatOf = (address) => {
    const info = { id: randomUUID(), ...address, threads: 1 };
    return (callMs) => rpc.Heartbeat(info, callMs);
  };
  const share = {
    partitions: [{ sentences: { id: 'block' }, firstLine: 10, lines: 5 }],
    homes: new Set(),
  };
  const scope = dispatcher.openScope();
  return {
    dispatcher,
    roster,
    heartbeatOf,
    async run(signal, changes) {
      const task = { kernel: 'count', scope, share, blocks: [], inputs: { version: 1 }, signal };
      return (await dispatcher.ask({ ...task, ...changes })).busySeconds;
    },
    /** Returns the worker's heartbeat. */
    async addWorker(Run) {
      const beat = heartbeatOf((await serverWith('Worker', { Ping: () => ({}), Run })).address);
      await beat();
      return beat;
    },
  };
}

test('a worker that errs, breaks off or answers another question sits out, and another takes the task', async () => {
  const { roster, run, addWorker } = await openDispatcher();
  const failing = [
    vi.fn(() => Promise.reject(new Error('no'))),
    vi.fn(() => [...answer(1)].map(({ data }) => ({ data: data.subarray(0, -1) }))),
    vi.fn(() => answer(1, { version: 0 })),
    vi.fn(() => answer(1, { partitions: ['other'] })),
  ];
  for (const Run of [...failing, () => answer(7)]) await addWorker(Run);
  for (let k = 0; k < 3; k++) expect(await run()).toBe(7);
  expect(failing.map(({ mock }) => mock.calls.length)).toEqual([1, 1, 1, 1]);
  expect(roster.all.map((worker) => worker.status().state)).toEqual([
    ...failing.map(() => 'benched'),
    'ready',
  ]);
});

test("an answer that lacks a partition's result, or has it twice, does not count", async () => {
  const { run, addWorker } = await openDispatcher();
  const progress = [...chunksOfRecord({ done: 1, result: { links: Uint32Array.of(1) } })];
  const answers = [
    answer(1),
    [...progress, ...progress, ...answer(2)],
    [...progress, ...answer(7)],
  ];
  const workers = answers.map((chunks) => vi.fn(() => chunks));
  for (const Run of workers) await addWorker(Run);
  expect(await run(undefined, { results: { put: (result) => result } })).toBe(7);
  expect(workers.map(({ mock }) => mock.calls.length)).toEqual([1, 1, 1]);
});

test('a task that reaches no worker, call after call, is given up', async () => {
  const { roster, run, addWorker } = await openDispatcher();
  const beat = await addWorker(() => Promise.reject(lost()));
  let failure;
  run().catch((error) => (failure = error));
  await until(async () => {
    if (roster.all.length === 0) await beat();
    // The dispatcher would see the worker only at its next tick.
    await run(AbortSignal.abort()).catch(() => undefined);
    return failure;
  });
  expect(failure.message).toMatch(
    /^count failed 30 times, last on worker .* at lines 11–15: lost$/,
  );
});

test('a task that has lost a worker is kept from the like tasks of other runs', async () => {
  const { dispatcher, roster, run, addWorker } = await openDispatcher();
  const begun = [];
  async function* Run({ attempt }, { signal }) {
    begun.push([...dispatcher.transfers.inputs(attempt)]);
    await once(signal, 'abort');
    yield* answer(1);
  }
  await addWorker(Run);
  const [guilty, innocent] = [0, 1].map(() => run(new AbortController().signal));
  guilty.catch(() => undefined);
  // Each falls silent, as one that swaps does.
  for (const tasks of [2, 3, 4]) {
    await until(() => begun.length === tasks);
    roster.drop(roster.all[0], 'it sends no heartbeat');
    await addWorker(tasks < 4 ? Run : () => answer(7));
  }
  await expect(guilty).rejects.toThrow('3 workers were lost while working on lines 11–15');
  expect(await innocent).toBe(7);
});

test("a silent worker's task goes to another, and its own answer never counts", async () => {
  const { dispatcher, roster, run, addWorker } = await openDispatcher();
  let first;
  await addWorker(async function* ({ attempt }, { signal }) {
    first = { attempt, signal };
    await once(signal, 'abort');
    yield* answer(1);
  });
  const result = run();
  await until(() => first);
  expect([...dispatcher.transfers.inputs(first.attempt)]).not.toEqual([]);
  const underWay = dispatcher.transfers.inputs(first.attempt);
  roster.all[0].lastHeardMs = -Infinity;
  await until(() => first.signal.aborted);
  expect(() => dispatcher.transfers.inputs(first.attempt)).toThrow('the attempt is over');
  expect(() => underWay.next()).toThrow('the attempt is over');
  await addWorker(() => answer(7));
  expect(await result).toBe(7);
});

test('of two attempts at a slow task the first answer counts, and the other is called off', async () => {
  const { roster, run, addWorker } = await openDispatcher();
  let slow;
  await addWorker(async function* (_, { signal }) {
    slow = signal;
    await once(signal, 'abort');
    yield* answer(1);
  });
  const result = run();
  await until(() => slow);
  await addWorker(() => answer(7));
  for (const attempt of roster.all[0].attempts) attempt.startedMs -= 60_000;
  expect(await result).toBe(7);
  await until(() => slow.aborted);
  expect(roster.all.map((worker) => worker.status().state)).toEqual(['benched', 'ready']);
});

test('an attempt that is dropped at its last byte gets no inputs, and gives no result', async () => {
  const { dispatcher, roster, run, addWorker } = await openDispatcher();
  await addWorker(() => answer(1));
  const [worker] = roster.all;
  const { Run } = worker.connection;
  let inputs;
  worker.connection.Run = async function* (request, signal) {
    const chunks = await gather(Run(request, signal));
    yield* chunks.slice(0, -1);
    roster.drop(worker, 'at the last moment');
    inputs = new Promise((resolve) => resolve(dispatcher.transfers.inputs(request.attempt)));
    inputs.catch(() => undefined);
    yield chunks.at(-1);
  };
  const result = run();
  await until(() => worker.gone);
  await expect(inputs).rejects.toThrow('the attempt is over');
  await addWorker(() => answer(7));
  expect(await result).toBe(7);
});

test('a cancelled run takes its tasks back, with or without a worker', async () => {
  const { run } = await openDispatcher();
  const cancelled = new AbortController();
  const result = run(cancelled.signal);
  cancelled.abort(new Error('cancelled'));
  await expect(result).rejects.toThrow('cancelled');
});

test('a worker whose port swallows the call back is told so before it gives up', async () => {
  const { heartbeatOf } = await openDispatcher();
  const silent = createServer((socket) => socket.resume().on('error', () => undefined));
  await once(silent.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void silent.close());
  const beat = heartbeatOf({ host: '127.0.0.1', port: silent.address().port });
  await expect(beat(3000)).rejects.toThrow(/cannot call back on .*--advertise/);
});

test('a worker logs each new reason why it cannot join, and leaves only when refused', async () => {
  const { log, entries } = keptLog();
  const errors = [lost(), new RpcError(status.UNAVAILABLE, 'no call back'), new Error('no')];
  const send = () => Promise.reject(errors.shift());
  const { signal } = new AbortController();
  const beating = keepBeating({ coordinator: 'head', send, onBeat() {}, log, signal });
  await expect(beating).rejects.toThrow('the coordinator at head refused this worker: no');
  expect(entries.map(({ cause }) => cause)).toEqual(['lost', 'no call back']);
});

async function clientOf(handlers) {
  const { address } = await serverWith('Coordinator', handlers);
  const client = new ClusterClient(address, {}, { wasReached: true });
  onTestFinished(() => client.close());
  return client;
}

test('a first call that times out, or finds no one at first, is made again', async () => {
  const errors = [lost(), new RpcError(status.DEADLINE_EXCEEDED, 'busy')];
  const Cancel = () =>
    errors.length > 0 ? Promise.reject(errors.shift()) : { state: 'cancelled' };
  const onWarning = vi.fn();
  const { address } = await serverWith('Coordinator', { Cancel });
  const client = new ClusterClient(address, {}, { onWarning });
  onTestFinished(() => client.close());
  expect((await client.cancel('run')).state).toBe('cancelled');
  expect(onWarning.mock.calls).toEqual([[expect.stringContaining('is silent; waiting')]]);
});

test('a client takes up a broken download, and a broken watch, where they broke', async () => {
  const bytes = Buffer.concat([...encodeRecord({ links: Uint32Array.of(1, 2, 3) })]);
  const steps = ['[1]', '[2]'];
  const broken = new Set();
  async function* breaking(name, first, rest) {
    yield broken.has(name) ? rest : first;
    if (!broken.has(name) && broken.add(name)) throw lost();
  }
  const client = await clientOf({
    FetchResult: ({ offset }) =>
      breaking('fetch', { data: bytes.subarray(0, 30) }, { data: bytes.subarray(offset) }),
    Watch: ({ stepsHeard }) =>
      breaking(
        'watch',
        { status: {}, steps: ['[1]'] },
        { status: {}, steps: steps.slice(stepsHeard) },
      ),
  });
  const [records, news] = await Promise.all(
    [client.records('run', 'links'), client.watch('run')].map(gather),
  );
  expect(records).toEqual([{ links: Uint32Array.of(1, 2, 3) }]);
  expect(news.flatMap((update) => update.steps)).toEqual([[1], [2]]);
});

test('a client repeats a submission under one id, and uploads a lost corpus again', async () => {
  const refusals = [lost(), new RpcError(status.DATA_LOSS, 'the corpus is damaged')];
  const ids = [];
  const UploadCorpus = vi.fn((messages) => gather(messages).then(() => ({})));
  async function Submit(messages) {
    ids.push((await gather(messages))[0].run);
    if (refusals.length > 0) throw refusals.shift();
    return {};
  }
  const client = await clientOf({ HasCorpus: () => ({ present: false }), UploadCorpus, Submit });
  const run = await withCorpus(input, undefined, (corpus) => client.submit(corpus, specOf({})));
  expect(ids).toEqual([run, run, run]);
  expect(UploadCorpus).toHaveBeenCalledTimes(2);
});
