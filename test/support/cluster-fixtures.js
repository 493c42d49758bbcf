import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, onTestFinished } from 'vitest';
import { Cluster, Process } from './cluster.js';
import { syntheticCorpus } from './synthetic.js';

/** A cluster that ends with the test. */
export function startCluster(workers, settings) {
  const cluster = new Cluster(settings);
  onTestFinished(() => cluster.close());
  return cluster.start(workers);
}

/**
 * An `align` command on a synthetic corpus, for all the tests of a file. `expectLinksFrom` checks
 * that a process succeeds with the bytes of an undisturbed run on one thread.
 */
export function alignment(corpusSettings, flags) {
  const folder = mkdtempSync(join(tmpdir(), 'lexalign-corpus-'));
  afterAll(() => rmSync(folder, { recursive: true }));
  const { text, gold } = syntheticCorpus(corpusSettings);
  const [corpusFile, goldFile] = [join(folder, 'corpus'), join(folder, 'gold')];
  writeFileSync(corpusFile, text);
  writeFileSync(goldFile, gold.split('\n').slice(-101).join('\n'));
  const args = ['align', '-i', corpusFile, ...flags.split(' ')];
  let local;
  const undisturbed = () => (local ??= new Process([...args, '--threads', 1]).result);
  async function expectLinksFrom({ result }) {
    const [expected, actual] = await Promise.all([undisturbed(), result]);
    expect(actual.status, actual.stderr).toBe(0);
    expect(expected.stdout.split('\n')).toHaveLength(corpusSettings.pairs + 1);
    // A failed toBe would print a diff of megabytes.
    expect(actual.stdout === expected.stdout, 'the links are the same').toBe(true);
    // A count that is lost or added twice may leave the links alone, but not the objective.
    const objectives = ({ stderr }) => stderr.match(/^iteration .* objective \S+/gm);
    expect(objectives(actual)?.slice(0, objectives(expected).length)).toEqual(objectives(expected));
    return actual;
  }
  return { args, corpusFile, goldFile, expectLinksFrom };
}
