// What a release stored must open in every later one. The samples are never made anew.
import { cpSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { built, call, folderWith, jsonLines, ROOT } from '../support/cli.js';
import { Cluster } from '../support/cluster.js';
import { ask } from './support/ask.js';
import { gather, LATER_RELEASE } from './support/stand-ins.js';
import { specOf, trainWith, withCorpus } from './support/training.js';

const { localCheckpoints } = built('src/checkpoints/local-checkpoints.js');
const { IndexedCorpus } = built('src/training/indexed-corpus.js');
const { joint } = built('src/models/joint/joint.js');
const { THIS_THREAD } = built('src/runtime/threads/threads.js');
const { localTrainer } = built('src/aligner/local-trainer.js');

const CHECKPOINTS = join(ROOT, 'test/formats/checkpoint-1');
const COORDINATOR = join(ROOT, 'test/formats/coordinator-1');
const OTHER_RELEASE = /was written by lexalign .*, and this is 99.0.0; the run goes on/;

const expectedIn = (folder) => JSON.parse(readFileSync(join(folder, 'expected.json'), 'utf8'));

function copyOf(sample) {
  const folder = folderWith();
  cpSync(sample, folder.path(), { recursive: true });
  return folder;
}

/** A later release may round differently. Tables read in another order would be far off. */
function expectOutcome({ links, objectives }, expected) {
  expect(links).toBe(expected.links);
  expect(objectives).toEqual(expected.objectives.map((value) => expect.closeTo(value, 2)));
}

const { command } = expectedIn(CHECKPOINTS);
const samples = [
  'checkpoint-1',
  'checkpoint-1-shards',
  'checkpoint-2',
  'checkpoint-3',
  'checkpoint-4',
  'checkpoint-4-fertility',
  'checkpoint-4-sampled',
  'checkpoint-5',
  'checkpoint-5-covering',
].flatMap((format) => {
  const folder = join(ROOT, 'test/formats', format);
  const { models, inputs = ['corpus.txt'] } = expectedIn(folder);
  return models.map((sample) => ({ ...sample, format, folder, inputs }));
});

test.each(samples)('a kept $format of $options.model leads to its links', async (sample) => {
  const { path } = copyOf(sample.folder);
  // A checkpoint goes on by its own schedule, whatever this release would plan.
  const schedule = vi
    .spyOn(joint, 'schedule')
    .mockReturnValue([{ name: 'joint-hmm', iterations: 0 }]);
  onTestFinished(() => schedule.mockRestore());
  let resumed;
  const onResume = (updates) => (resumed = updates);
  const { model, partitionCells } = sample.options;
  const settings = {
    folder: path(sample.name ?? model),
    everySeconds: 60,
    partitionCells,
    onResume,
  };
  const trainer = localTrainer(1, (corpus, spec) => localCheckpoints(corpus, spec, settings));
  expectOutcome(await trainWith(trainer, sample.inputs.map(path), sample.options), sample);
  expect(resumed).toBe(sample.resumed);
});

test('a run from before sampling goes on without a sample, and without later options', async () => {
  const { path } = copyOf(CHECKPOINTS);
  const { options } = samples.find((sample) => sample.options.model === 'joint');
  const { partitionCells, ...own } = options;
  const { state } = await withCorpus(path('corpus.txt'), partitionCells, async (corpus, store) => {
    const settings = { folder: path('joint'), everySeconds: 60 };
    const indexed = IndexedCorpus.onThreads(corpus, store, THIS_THREAD);
    return (await localCheckpoints(corpus, specOf(own), settings)).load(indexed, specOf(own));
  });
  expect(state.settled).toEqual({
    warmup: 3,
    stems: own.stems ?? '5+4+3',
    sample: 'all',
    scriptRules: false,
    punctuation: 1,
    nullPower: 1,
  });
});

test('a later release finishes a command with gold, a base model and a dictionary', async () => {
  const { run, read, path } = copyOf(CHECKPOINTS);
  const { stdout, stderr } = await run(`${command.args} --metrics metrics`, { env: LATER_RELEASE });
  expect(stderr).toMatch(OTHER_RELEASE);
  expect(stderr).toContain(`going on from iteration ${command.resumed}`);
  const objectives = jsonLines(read('metrics')).map(({ objective }) => objective);
  expectOutcome({ links: stdout, objectives }, command);
  expect(readdirSync(path('command'))).toEqual([]);
});

test("this release serves and finishes a kept data folder's runs", async () => {
  const { done, halfDone, sweep, halfSweep } = expectedIn(COORDINATOR);
  const cluster = new Cluster({ flags: ['--keep', 1e6] });
  onTestFinished(() => cluster.close());
  cpSync(join(COORDINATOR, 'data'), cluster.data, { recursive: true });
  await cluster.start(1);
  const fetched = await ask(cluster, ['fetch', done.run, '--save', 'model']);
  expect(fetched).toMatchObject({ status: 0, stdout: done.links });
  const apply = ['apply', join(cluster.folder, 'model'), '-i', join(CHECKPOINTS, 'corpus.txt')];
  expect((await call(apply)).stdout).toBe(done.links);

  for (const expected of [halfDone, sweep, halfSweep]) {
    const { stdout, stderr } = await ask(cluster, ['fetch', expected.run]);
    const updates = await gather(cluster.rpc.Watch({ run: expected.run, stepsHeard: 0 }));
    const rows = updates.flatMap(({ steps }) => steps).flatMap((step) => JSON.parse(step));
    expect(updates.at(-1).status.state, stderr).toBe('done');
    expectOutcome({ links: stdout, objectives: rows.map((row) => row.objective) }, expected);
    if (expected === halfDone)
      expect(stderr).toMatch(/written by lexalign 0.1.0, and this is .*; the run goes on/);
  }
  expect((await cluster.coordinator.logs('resuming')).iteration).toBe(halfDone.resumed);
});
