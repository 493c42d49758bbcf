// Runs every benchmark at its toy size. A new script, or a new table of run.js, is found by itself.
import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { folderWith, lexalign, ROOT } from '../support/cli.js';
import { HAS_RUNTIME } from '../support/tiny-encoder.js';

// The time limit is only for one that hangs.
vi.setConfig({ maxConcurrency: 3, testTimeout: 600_000 });

const BENCH = join(ROOT, 'bench');
const OUTSIDE = [
  'LEXALIGN_CORPORA',
  'BASELINE',
  'FAST_ALIGN',
  'ATOOLS',
  'EFLOMAL',
  'MGIZA',
  'MOSES',
  'MOSES_RUNS',
  'SACREBLEU',
];
const env = { BENCH_TOY: '1', ...Object.fromEntries(OUTSIDE.map((name) => [name, ''])) };

const files = readdirSync(BENCH).filter((name) => name.endsWith('.js'));
const sources = files.map((name) => readFileSync(join(BENCH, name), 'utf8')).join('');
const scripts = files.filter(
  (name) => !sources.includes(`from './${name}'`) && (HAS_RUNTIME || name !== 'encoder.js'),
);

function tableNames() {
  const { stderr } = spawnSync(process.execPath, [join(BENCH, 'run.js'), '?'], {
    encoding: 'utf8',
  });
  const names = /^the tables are: (.*)/.exec(stderr)?.[1];
  if (!names) throw new Error(stderr);
  return names.split(', ');
}

/** For a script that has several uses. Any other runs without arguments. */
const USES = {
  'run.js': tableNames(),
  'optima.js': ['table1', 'table2', 'lp'],
  'pair.js': ['', 'time'],
  'scale.js': ['', 'cluster'],
  'sweeps.js': ['table1', 'time', 'thresholds', 'settings xlwa-es --halving'],
};

/** What a script prints that has no table. */
const PRINTS = {
  'limits.js': /tokens were counted.*\nentries from .*\nword \d+ was summed/,
  'soak.js': /"runs":\{"same":3,"different":0,"lost":0\},"sweeps":1/,
};

function runToy(script, args) {
  return lexalign(args, { bin: join(BENCH, script), env });
}

const commands = scripts.flatMap((name) => (USES[name] ?? ['']).map((use) => [name, use]));

test.concurrent.for(commands)('%s %s works', async ([script, use], { expect }) => {
  const { status, stdout, stderr } = await runToy(script, use.match(/\S+/g) ?? []);
  expect(status, stderr).toBe(0);
  expect(stdout).not.toMatch(/NaN|undefined|Infinity|∞|\[object/);
  expect(stdout).toMatch(PRINTS[script] ?? /^\| --- .*\n\| .*\d/m);
  for (const table of stdout.match(/(^\|.*\n)+/gm) ?? []) {
    const widths = table.match(/.+/g).map((row) => row.split(/(?<!\\)\|/).length);
    expect(widths.length, table).toBeGreaterThan(2);
    expect(new Set(widths).size, table).toBe(1);
  }
});

test('phrases.js compare counts what two tables have in common', async () => {
  const row = (target, score, links) => `a ||| ${target} ||| 1 1 1 ${score} ||| ${links} ||| 1 1 1`;
  const { path } = folderWith({
    ours: `${row('x', 0.5, '0-0')}\n${row('x y', 1, '0-0')}\n${row('z', 1, '0-0')}\n`,
    theirs: `${row('x', 0.4, '0-0')} ||| |||\n${row('x y', 1, '0-1')} ||| |||\n`,
  });
  const { stdout } = await runToy('phrases.js', ['compare', path('ours'), path('theirs')]);
  expect(stdout).toContain('| 3 | 2 | 2 | 1 | 2 | 0.0e+0, 0.0e+0, 0.0e+0, 2.5e-1 |');
});
