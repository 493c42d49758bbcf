import { existsSync, readdirSync } from 'node:fs';
import { expect, onTestFinished, test, vi } from 'vitest';
import { MODELS } from '../../src/models/registry.js';
import { built, jsonLines } from '../support/cli.js';
import { FORWARD, GOLDS, studyFiles, sweepFolder, untimed } from '../support/studies.js';

const commandIn = (stdout) => /^lexalign (align .*)$/m.exec(stdout)[1];

/** Counts the trainings that `call` starts, but not that for the winner's links. */
function countTrainings() {
  const start = vi.spyOn(built('src/training/training.js').Training, 'start');
  onTestFinished(() => start.mockRestore());
  return () => start.mock.calls.splice(0).filter(([, , { golds }]) => golds.length > 0).length;
}

test.each([
  ['--threshold 0.3,0.6 --symmetrize posterior,union --iterations 0,2 --max-length 10', 1],
  ['--threshold 0.3,0.6 --iterations 1,3 --sample 60', 1],
  ['--threshold 0.3,0.6 --learn-from learn', 2],
  ...MODELS.filter(({ name }) => name !== 'joint').map(({ name }) => [
    `--model ${name} --symmetrize intersect,union --iterations 1,2`,
    1,
  ]),
])('%s takes %d trainings, and each run measures what its own align does', async (flags, count) => {
  const { call, read, write, callSweep } = sweepFolder();
  write('learn', (await call('align -i corpus --model ibm1')).stdout.split(/(?<=\n)/).slice(-70, -50).join('')); // prettier-ignore
  const trainings = countTrainings();
  const { results } = await callSweep(`${flags} ${GOLDS}`);
  expect(trainings()).toBe(count);
  const fixed = flags.replace(/--(threshold|symmetrize|iterations) \S+ ?/g, '').replace(/learn$/, 'learn@-70'); // prettier-ignore
  for (const { run, options } of results.filter(
    (row) => row.iteration === 0 && row.direction === 'both',
  )) {
    const own = ['threshold', 'symmetrize', 'iterations'].flatMap((name) =>
      name in options ? `--${name} ${options[name]}` : [],
    );
    await call(
      ['align -i corpus --gold dev@-50 --metrics log', fixed.trim(), ...own]
        .filter(Boolean)
        .join(' '),
    );
    const rows = results.filter((row) => row.run === run).map((row) => ({ ...row, ...row.dev }));
    expect(untimed(rows)).toMatchObject(untimed(jsonLines(read('log'))));
  }
});

test('fewer iterations than an earlier sweep made need no training', async () => {
  const { callSweep } = sweepFolder();
  await callSweep(`${FORWARD} --iterations 6 ${GOLDS}`);
  const trainings = countTrainings();
  const { results } = await callSweep(`${FORWARD} --iterations 2,4 ${GOLDS}`);
  expect([trainings(), results.length]).toEqual([0, 3 + 5]);
});

test('halving among runs of one training changes no score, and leaves no tables', async () => {
  const { callSweep, path } = sweepFolder();
  const flags = `--threshold 0.1,0.5,0.9,0.99 --p0 0.05,0.2 --iterations 5 ${GOLDS}`;
  const [halved, whole] = [
    await callSweep(`${flags} --halving 1`),
    await callSweep(flags, 'whole'),
  ];
  expect(halved.results.length).toBeLessThan(whole.results.length);
  expect(untimed(whole.results)).toEqual(expect.arrayContaining(untimed(halved.results)));
  expect(readdirSync(path('out/state'), { recursive: true }).join()).not.toContain('checkpoint');
});

test.each(['--dictionary words --word-chars -', '--learn-from test@-20'])(
  'with %s, best.model and the printed command give best.links',
  async (flags) => {
    const { call, read, callSweep } = sweepFolder({ words: 's1 t2 50\n' });
    const golds = '--gold dev@-50';
    const sweep = (more) => callSweep(`--p0 0.05,0.2 ${golds} ${flags}${more}`);
    const { stdout } = await sweep(' --save-best');
    expect((await call('apply out/best.model -i corpus')).stdout).toBe(read('out/best.links'));
    expect((await call(commandIn(stdout))).stdout).toBe(read('out/best.links'));
    await sweep(' --stems none');
    expect((await call('apply out/best.model -i corpus')).stdout).toBe(read('out/best.links'));
    expect((await call(`sweep -i corpus --out out ${golds}`)).stderr).toContain(
      'or another dictionary',
    );
  },
);

test('the table marks the runs that tie with the best', async () => {
  const { callSweep } = sweepFolder();
  const { stdout } = await callSweep(`--threshold 0.5,0.501,1 ${GOLDS}`);
  const rows = stdout
    .split('\n')
    .slice(1, 4)
    .map((row) => /(\S+) +\S+ +\S+ +\S+ +(\S+) to (\S+) +(\w+)/.exec(row));
  expect(rows.map((row) => row[4])).toEqual(['best', 'yes', 'no']);
  for (const [, aer, low, high] of rows) expect(+low <= +aer && +aer <= +high).toBe(true);
  expect(stdout).toContain('1 other run ties with the best');
});

test('a sweep of several corpora ranks the settings by their mean', async () => {
  const other = studyFiles({ pairs: 60 });
  const corpora = [
    { name: 'large', input: 'corpus', gold: 'dev', 'test-gold': 'test' },
    { name: 'small', input: 'other', gold: 'other.dev', testGold: 'other.test' },
  ];
  const { call, path, results, write } = sweepFolder({
    ...{ other: other.corpus, 'other.dev': other.dev, 'other.test': other.test },
    corpora: JSON.stringify(corpora),
  });
  const sweep = () =>
    call(
      [
        'sweep',
        '--corpora',
        path('corpora'),
        '--out',
        path('out'),
        ...`${FORWARD} --lambda 0,8,64`.split(' '),
      ],
      { cwd: '/' },
    );
  const { stdout } = await sweep();
  const bestOf = (name, number) =>
    Math.min(
      ...results(`out/${name}`)
        .filter(({ run }) => run === number)
        .map(({ dev }) => dev.aer),
    );
  const expected = [1, 2, 3].map((run) => [run, (bestOf('large', run) + bestOf('small', run)) / 2]);
  const rows = stdout
    .split('\n')
    .slice(1, 4)
    .map((row) => row.trim().split(/ +/));
  expect(rows.map((row) => [row[1], row[3]])).toEqual(
    expected.sort((a, b) => a[1] - b[1]).map(([run, mean]) => [String(run), mean.toFixed(2)]),
  );
  for (const file of ['report.html', 'small/best.links'])
    expect(existsSync(path(`out/${file}`))).toBe(true);

  write('corpora', JSON.stringify([{ ...corpora[0], name: '../up' }]));
  expect(await sweep()).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('corpus 1: name'),
  });
});
