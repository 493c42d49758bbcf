import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { folderWith, jsonLines, ROOT } from '../support/cli.js';
import { documentsOf, syntheticBeads } from '../support/documents.js';

const [EN, FR] = ['en', 'fr'].map((own) =>
  readFileSync(join(ROOT, `examples/garden.${own}.txt`), 'utf8'),
);
const PAIR = 'pair -s a.en.txt -t a.fr.txt';
const garden = (more = '') => folderWith({ 'a.en.txt': more + EN, 'a.fr.txt': more + FR });

test('align reads the same pairs from a corpus, a memory and JSON Lines', async () => {
  const { call, read } = garden('Use <b> & "a|||b" 12 times.\n\n');
  const tokens = [];
  for (const name of ['out.txt', 'out.tmx', 'out.jsonl']) {
    expect((await call(`${PAIR} -o ${name}`)).stderr).toMatch(/^found 22 pairs, with 23 of 23 /);
    const { stdout } = await call(`align -i ${name} --tokenize --jsonl --strict`);
    tokens.push(jsonLines(stdout).map(({ source, target }) => [source, target]));
  }
  expect(tokens[0].length).toBe(22);
  expect(tokens).toEqual([tokens[0], tokens[0], tokens[0]]);
  expect(read('out.txt')).toContain(
    "They removed the asphalt by hand, and it took them two summers. ||| Ils ont enlevé l'asphalte à la main. Cela leur a pris deux étés.\n",
  );
  expect(read('out.tmx')).toContain('<tuv xml:lang="fr"><seg>Le jardin communautaire</seg>');
});

test('places count lines from 1 and characters as code points', async () => {
  const { call, read } = garden('😀 1\n\n');
  const records = jsonLines((await call(`${PAIR} --format jsonl`)).stdout);
  expect(records[3].sourcePlace).toMatchObject({ file: 'a.en.txt', lines: [7, 7], sentences: [3] });
  const characters = Array.from(read('a.fr.txt'));
  for (const { target, targetPlace } of records)
    expect(
      characters
        .slice(...targetPlace.span)
        .join('')
        .replace(/\s+/g, ' '),
    ).toBe(target);
});

test('beads number the lines, and --unpaired adds those that a higher confidence leaves out', async () => {
  const { source, target } = documentsOf(syntheticBeads(30));
  const files = {
    '1.s': `\n${source.join('\n')}`,
    '1.t': target.join('\n'),
    '2.s': 'a\n',
    '2.t': '',
  };
  const { call, read } = folderWith(files);
  const run = async (flags) => {
    const { stderr } = await call(
      `pair --lines -s *.s -t *.t --format beads --out-dir out ${flags}`,
    );
    expect(stderr).toContain('warning: 2.t has no text');
    return read('out/1.s.beads').match(/.+/g);
  };
  const all = await run('-q');
  expect(all[0]).toMatch(/^\[1\]:\[0, 1\]:0\.\d{3}$/);
  const scoreOf = (bead) => Number(bead.split(':')[2]);
  const middle = all.map(scoreOf).sort()[15];
  const sure = await run(`--unpaired --min-confidence ${middle}`);
  expect(sure.filter(scoreOf)).toEqual(all.filter((bead) => scoreOf(bead) >= middle));
  expect(sure.flatMap((bead) => JSON.parse(bead.split(':')[1]))).toEqual([...target.keys()]);
  expect(read('out/2.s.beads')).toBe('[0]:[]:0.000\n');
});

test('threads change no byte', async () => {
  const { source, target } = documentsOf(syntheticBeads(120));
  const { call } = folderWith({ s: source.join('\n'), t: target.join('\n') });
  const run = async (threads) =>
    (await call(`pair --lines -s s -t t --format jsonl --threads ${threads}`)).stdout;
  expect(jsonLines(await run(1)).length).toBeGreaterThan(110);
  expect(await run(3)).toBe(await run(1));
});

test.each([
  ['-s a -t b -o a', 2, /would overwrite/],
  ['-s a b -t b', 2, /2 source files but 1 target/],
  ['-s a b -t b a --format beads', 2, /need --out-dir/],
  ['-s a -t b --unpaired', 2, /--unpaired needs --format/],
  ['-s a -t missing -o out', 1, /cannot read missing: no such file/],
  ['-s a -t latin -o out', 1, /latin, line 2: not valid UTF-8.*--encoding/],
  ['-s long -t b --lines -o out', 1, /long takes its side past 400,000 sentences/],
])('pair %s is refused', async (flags, status, message) => {
  const files = {
    a: 'One.',
    b: 'Un.',
    latin: Buffer.from('Un.\nÉté.', 'latin1'),
    long: 'a\n'.repeat(400_001),
  };
  const { call, list } = folderWith(files);
  expect(await call(`pair ${flags}`)).toMatchObject({
    status,
    stderr: expect.stringMatching(message),
  });
  expect(list()).toEqual(Object.keys(files).sort());
});
