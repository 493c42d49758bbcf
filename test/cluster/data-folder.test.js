import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { built, folderWith } from '../support/cli.js';
import { gather, keptLog } from './support/stand-ins.js';
import { specOf, training, withCorpus } from './support/training.js';

const { conductTraining } = built('coordinator/runs/conduct-training.js');
const { RunStore } = built('coordinator/runs/run-store.js');
const { CorpusFiles } = built('coordinator/storage/corpus-files.js');
const { openDataFolder } = built('coordinator/storage/data-folder.js');
const { digestOf, encodeCorpus } = built('src/checkpoints/corpus-bytes.js');
const { readRecord } = built('src/runtime/records/record-file.js');
const { encodeRecord } = built('src/runtime/records/record.js');
const { IndexedCorpus } = built('src/training/indexed-corpus.js');
const { THIS_THREAD } = built('src/runtime/threads/threads.js');

const { input } = training({ pairs: 20 }, {});
const ID = '0123456789ab';
const TAKEN = 'another coordinator has taken over';

/** A data folder with one run. `conduct` trains it here, with a checkpoint at every step. */
async function folderWithRun(save = true) {
  const { path, write } = folderWith();
  const folder = await openDataFolder(path());
  onTestFinished(() => folder.lock.release());
  const { log, entries } = keptLog();
  const openRuns = () => new RunStore(folder.runs, folder.lock.fence, 10, log);
  const runs = openRuns();
  const job = { ...specOf({ model: 'ibm1', iterations: 3 }), save };
  await runs.add(ID, { spec: job, options: job.options, corpus: '0'.repeat(64), pairs: 20 });
  const run = runs.named(ID);
  const conduct = () =>
    withCorpus(input, undefined, async (corpus, store) =>
      gather(
        conductTraining({
          run,
          indexed: IndexedCorpus.onThreads(corpus, store, THIS_THREAD),
          settings: { checkpointSeconds: 0 },
          log,
          signal: new AbortController().signal,
          memory: { drop() {} },
        }),
      ),
    );
  const takeOver = () => write('owner.json', JSON.stringify({ id: 'x', host: 'x', pid: 1 }));
  const corpora = new CorpusFiles(folder.corpora, folder.lock.fence);
  return { run, corpora, conduct, takeOver, openRuns, entries };
}

function corpusBytes() {
  return withCorpus(input, undefined, (corpus) => {
    const pieces = [...encodeCorpus(corpus)];
    return [digestOf(pieces).hash, pieces];
  });
}

test('a run keeps its last two checkpoints', async () => {
  const { run, conduct } = await folderWithRun();
  await conduct();
  const files = ['checkpoint-3', 'checkpoint-4', 'job', 'links', 'model', 'run.json'];
  expect(readdirSync(run.folder).sort()).toEqual(files);
});

test.each([true, false])(
  'a coordinator that has lost its folder changes nothing there (saving: %s)',
  async (save) => {
    const { run, corpora, conduct, takeOver } = await folderWithRun(save);
    const facts = readFileSync(run.pathOf('run.json'), 'utf8');
    takeOver();
    await expect(conduct()).rejects.toThrow(TAKEN);
    await expect(run.end('done')).rejects.toThrow(TAKEN);
    await expect(run.remove()).rejects.toThrow(TAKEN);
    await expect(corpora.write(...(await corpusBytes()))).rejects.toThrow(TAKEN);
    expect(run.hasEnded).toBe(false);
    expect(readdirSync(run.folder).sort()).toEqual(['job', 'run.json']);
    expect(readFileSync(run.pathOf('run.json'), 'utf8')).toBe(facts);
    expect(readdirSync(corpora.folder)).toEqual([]);
  },
);

test('a corpus that rots on the disk is removed, so that it can be uploaded again', async () => {
  const { corpora } = await folderWithRun();
  const [name, pieces] = await corpusBytes();
  await corpora.write(name, pieces);
  // Another word's number leaves the corpus well formed.
  const bytes = Buffer.concat(pieces);
  const last = bytes.findLastIndex((byte) => byte !== 0);
  bytes[last] = bytes[last] === 1 ? 2 : 1;
  writeFileSync(join(corpora.folder, name), bytes);
  await expect(corpora.open(name)).rejects.toThrow('its bytes do not match their checksum');
  expect(await corpora.touch(name)).toBe(false);
});

test('a folder, run, checkpoint or corpus of a newer format is refused by name, and kept', async () => {
  const newer = (what, known = 1) =>
    new RegExp(`${what} has format ${known + 1}, and this lexalign reads format ${known}`);
  const { path } = folderWith({ 'folder.json': '{"format":2}' });
  await expect(openDataFolder(path())).rejects.toThrow(newer('folder.json'));

  const { run, corpora, conduct, openRuns, entries } = await folderWithRun();
  await conduct();
  const checkpoint = { ...(await readRecord(run.pathOf('checkpoint-4'))), format: 6 };
  writeFileSync(run.pathOf('checkpoint-4'), Buffer.concat([...encodeRecord(checkpoint)]));
  await expect(conduct()).rejects.toThrow(newer('checkpoint-4', 5));

  writeFileSync(run.pathOf('run.json'), '{"format":2}');
  await openRuns().load();
  expect(entries.at(-1).msg).toMatch(newer('run.json'));
  expect(readdirSync(run.folder)).toContain('checkpoint-4');

  const pieces = [...encodeRecord({ format: 3 })];
  const name = digestOf(pieces).hash;
  await corpora.write(name, pieces);
  await expect(corpora.open(name)).rejects.toThrow(newer(name, 2));
  expect(await corpora.touch(name)).toBe(true);
});
