import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import iconv from 'iconv-lite';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { BIN, folderWith, ROOT } from '../support/cli.js';
import { has } from '../support/programs.js';
import { readBack } from '../support/read.js';

const TEXT = readFileSync(join(ROOT, 'examples/en-fr.txt'), 'utf8');
const LINES = TEXT.trimEnd().split('\n');
const side = (k) => TEXT.replace(/(.*) \|\|\| (.*)/g, `$${k}`);

function read(contents, options) {
  return readBack({ input: folderWith({ c: contents }).path('c') }, options);
}

describe.each([
  ['gzip', 'gz'],
  ['xz', 'xz'],
  ['zstd', 'zst'],
  ['bzip2', 'bz2'],
])('%s', (program, ending) => {
  const pack = (input) => execFileSync(program, ['-c'], { input });
  const installed = test.runIf(has(program));

  installed('is recognised by content, in one stream or several, on one side or both', async () => {
    expect((await read(Buffer.concat([pack(TEXT), pack(TEXT)]))).lines).toEqual([
      ...LINES,
      ...LINES,
    ]);
    const { path } = folderWith({ s: pack(side(1)), t: pack(side(2)) });
    expect((await readBack({ source: path('s'), target: path('t') })).lines).toEqual(LINES);
  });

  installed('that is cut short is an error, never a shorter corpus', async () => {
    const whole = pack(TEXT);
    for (const length of [12, whole.length >> 1, whole.length - 1]) {
      await expect(read(whole.subarray(0, length))).rejects.toThrow(
        /archive is cut short or damaged/,
      );
    }
  });

  installed('is written for a name that ends so', async () => {
    const { call, path } = folderWith({ c: TEXT });
    await call(`align -i c -o out.${ending}`);
    expect(execFileSync(program, ['-dc', path(`out.${ending}`)]).toString()).toBe(
      (await call('align -i c')).stdout,
    );
  });

  installed('says what it needs when no program is on the PATH', async () => {
    const whole = pack(TEXT);
    const { call } = folderWith({ c: whole, short: whole.subarray(0, -9) });
    const expected = await call('align -i c');
    vi.stubEnv('PATH', '');
    onTestFinished(() => void vi.unstubAllEnvs());
    const { stdout, stderr } = await call('align -i c');
    if (/xz|bzip2/.test(program)) expect(stderr).toContain(`${program} program is not installed`);
    else expect(stdout).toBe(expected.stdout);
    expect((await call('align -i short')).status).toBe(1);
  });
});

test.runIf(has('bash', 'cat'))(
  'shards, and files from process substitution, make one corpus',
  async () => {
    const [a, b] = [
      LINES.slice(0, 7).join('\n'),
      LINES.slice(7).join('\n').replaceAll(' ||| ', '\t'),
    ];
    const { call, path } = folderWith({
      c: TEXT,
      a,
      b: gzipSync(b),
      s: side(1),
      t: side(2),
      bad: `x\n${TEXT}`,
    });
    const { stdout } = await call('align -i c');
    expect((await call('align -i a -i b')).stdout).toBe(stdout);
    const command = `"${process.execPath}" "${BIN}" align -q -s <(cat s) -t <(cat t)`;
    expect(execFileSync('bash', ['-c', command], { cwd: path() }).toString()).toBe(stdout);
    expect((await call('align -i a -i bad')).stderr).toContain('(line 1 of bad)');
    expect((await call('align -s s -s s -t t')).stderr).toContain('2 source files but 1 target');
  },
);

const RUSSIAN =
  'the cat sleeps in the house ||| кошка спит в доме , а собака лежит на улице и ничего не делает';

test.each([
  ['windows-1252', `${TEXT}a heart ||| un cœur à 5 €\n`],
  ['windows-1251', `${RUSSIAN}\n`.repeat(5)],
  ['koi8-r', `${RUSSIAN}\n`.repeat(5)],
])('%s is refused with the flag that names it, and read with that', async (encoding, text) => {
  await expect(read(iconv.encode(text, encoding))).rejects.toThrow(/not valid .*--encoding names/);
  expect(await read(iconv.encode(text, encoding), { encoding })).toMatchObject({
    lines: text.trimEnd().split('\n'),
    warnings: [],
  });
});

test.each(['utf-8', 'utf-16le', 'utf-16be', 'utf-32le'])(
  '%s is known by its mark',
  async (name) => {
    expect((await read(iconv.encode(TEXT, name, { addBOM: true }))).lines).toEqual(LINES);
  },
);

test('UTF-16 without a mark needs the flag', async () => {
  const bytes = iconv.encode(TEXT, 'utf-16be');
  await expect(read(bytes)).rejects.toThrow(/UTF-16 needs --encoding/);
  expect((await read(bytes, { encoding: 'utf-16be' })).lines).toEqual(LINES);
});

test.each([
  ['utf-8', 'a ||| th\xe9\n', {}],
  ['utf-8', 'a ||| th\xe9\n', { tokenize: true }],
  ['windows-1252', 'a ||| \x81\n', { encoding: 'windows-1252' }],
])('a line that is not valid %s keeps its place, and is not read', async (name, line, options) => {
  const bytes = Buffer.concat([Buffer.from(line, 'latin1'), iconv.encode(TEXT, name)]);
  expect(await read(bytes, options)).toMatchObject({
    lines: ['', ...LINES],
    warnings: [expect.stringMatching(/not valid in its encoding \(line 1\).*--encoding/)],
  });
});

test('an unknown encoding is refused', async () => {
  await expect(read(TEXT, { encoding: 'klingon' })).rejects.toThrow(/klingon is not known/);
});

test('untokenised text gets one warning, and --tokenize gives its tokens back', async () => {
  const raw = TEXT.replace(/ ([.?])/g, '$1');
  const { call, run, read } = folderWith({
    raw,
    c: TEXT,
    new: 'Hello, 世界! ||| Bonjour, le monde!\n',
  });
  expect((await call('align -i raw -q')).stderr).toMatch(
    /^[^\n]*looks untokenised; --tokenize[^\n]*\n$/,
  );
  const tokenized = await run('align -i raw -q --tokenize --save-tokens tokens --save m', {
    env: { LC_ALL: 'tr_TR.UTF-8' },
  });
  expect(tokenized).toEqual(await call('align -i c -q'));
  expect(read('tokens')).toBe(TEXT);
  expect(JSON.parse((await call('apply m -i new --jsonl')).stdout).source).toEqual([
    'Hello',
    ',',
    '世界',
    '!',
  ]);
});

test('pairs over --max-length are not trained on, and are still aligned', async () => {
  const long =
    'the cat and the dog and the girl and my brother ||| le chat et le chien et la fille et mon frère\n';
  const { call } = folderWith({ c: TEXT, more: TEXT + long });
  const align = async (name) =>
    (await call(`align -i ${name} --model loglinear --max-length 10 --prior 0`)).stdout;
  const [short, more] = [await align('c'), await align('more')];
  expect(more.startsWith(short)).toBe(true);
  expect(more.slice(short.length)).toMatch(/^0-0 1-1 2-2 .* 10-10\n$/);
  expect((await call('align -i c --max-length 2')).stderr).toContain(
    'every pair is longer than --max-length 2',
  );
});
