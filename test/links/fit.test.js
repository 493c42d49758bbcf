import { mkdirSync, readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { folderWith } from '../support/cli.js';
import { linkLines, linksIn, pairsIn, syntheticCorpus } from '../support/synthetic.js';

const { text, gold } = syntheticCorpus({ pairs: 300, words: 150, longest: 14 });
const lines = (all) => all.match(/.*\n/g);

/** The same corpus, where some source words have a hyphen, a comma or a tag. */
const RAW = text
  .replace(/\bs(\d*7)\b/g, 's$1-x$1')
  .replace(/\bs(\d*3) (?!\|)/g, 's$1, ')
  .replace(/\bs(\d*5)\b/g, '<b>s$1');
const WAYS = {
  words: '--links-over whitespace',
  fine: '--tokenize',
  hyphens: '--word-chars -',
  tags: '--markup <b>',
};

/** Has `NAME`, `NAME.jsonl` and `NAME.tokens` for the way that each name stands for. */
async function aligned(...names) {
  const folder = folderWith({ raw: RAW, gold });
  for (const name of names) {
    await folder.call(
      `align -i raw ${WAYS[name]} -o ${name} --save-tokens ${name}.tokens --save m`,
    );
    await folder.call(`apply m -i raw --jsonl -o ${name}.jsonl`);
  }
  return folder;
}

const refused = (message) => ({ status: 1, stdout: '', stderr: expect.stringMatching(message) });
const grids = ({ stdout }) => stdout.slice(stdout.indexOf('class="pairs"'));

test.each(Object.keys(WAYS))('links over %s give what their saved tokens do', async (name) => {
  const { call } = await aligned(name);
  const table = await call(`phrases -q -i ${name}.tokens --links ${name}`);
  const page = grids(await call(`view -i ${name}.tokens --links ${name}`));
  expect(table.stdout.length).toBeGreaterThan(1e4);
  for (const flags of [
    `-i raw --links ${name} ${WAYS[name]}`,
    `-i raw --links ${name}.jsonl`,
    `-i raw --links ${name}.jsonl --protect s\\d+,`,
    `--links ${name}.jsonl`,
  ]) {
    expect(await call(`phrases -q ${flags}`), flags).toEqual({ ...table, stderr: '' });
    expect(grids(await call(`view ${flags}`)), flags).toBe(page);
  }
  for (const flags of [`${name} -i raw ${WAYS[name]}`, `${name}.jsonl -i raw`, `${name}.jsonl`]) {
    expect(await call(`eval --gold ${name} ${flags}`)).toMatchObject({
      stdout: expect.stringMatching(/^aer 0.00/),
      stderr: '',
    });
  }
});

describe('plain links on other tokens', () => {
  const commands = (links) => [
    `phrases --links ${links}`,
    `view --count 1 --links ${links}`,
    `eval --gold ${links}.jsonl ${links}`,
    `align --learn-from ${links}`,
    `align --gold ${links}`,
  ];

  test.each([
    ['words', '-i raw --tokenize', /words seems to count the words between spaces/],
    ['words', '-i fine.tokens', /words seems to count other tokens/],
    ['hyphens', '-i raw --tokenize', /hyphens seems to count other tokens/],
    ['tags', '-i raw --tokenize', /tags seems to count other tokens/],
    ['fine', '-i raw --links-over whitespace', /is outside .*\n.*flags for raw text/],
  ])('links over %s are refused with %s', async (links, flags, message) => {
    const { call } = await aligned('fine', links);
    for (const command of commands(links))
      expect(await call(`${command} ${flags}`), command).toEqual(refused(message));
  });

  test('finer ones are refused though none is outside, and --trust-links lets them pass', async () => {
    const { call, read, write } = await aligned('fine');
    const lengths = pairsIn(RAW).map(([source]) => source.split(' ').length);
    const inside = linksIn(read('fine')).map((links, k) => links.filter(([i]) => i < lengths[k]));
    write('inside', linkLines(inside));
    for (const command of ['phrases --links', 'view --links', 'align --learn-from']) {
      expect(await call(`${command} inside -i raw`)).toEqual(refused(/count other tokens/));
      expect((await call(`${command} inside -i raw --trust-links`)).status).toBe(0);
    }
  });

  test('without the text, eval and symmetrize hold the two files against each other', async () => {
    const { call } = await aligned('fine', 'words');
    for (const command of ['eval --gold fine words', 'eval --gold gold fine'])
      expect(await call(command), command).toEqual(refused(/seem to count different tokens/));
    expect((await call('symmetrize fine words')).stderr).toMatch(/warning: .* different tokens/);
    expect(await call('eval --gold words.jsonl fine')).toEqual(
      refused(/outside its pair in words/),
    );
  });

  test.each([
    [1, /warning: links seems to count other tokens than the text has, as in line 1/],
    [5, /error: links seems to count other tokens/],
  ])('a hyphen in %i short lines is noticed', async (count, message) => {
    const clean = lines(readFileSync(new URL('../../examples/en-fr.txt', import.meta.url), 'utf8'));
    const raw = clean.map((line, k) => (k < count ? line.replace(' ', ' pet-') : line)).join('');
    const { call } = folderWith({ raw: raw.replaceAll(' .', '.') });
    await call('align -i raw --word-chars - -o links');
    expect((await call('phrases raw --links links --tokenize')).stderr).toMatch(message);
  });

  test('one shard that does not fit is named', async () => {
    const { call } = await aligned('fine', 'hyphens');
    const flags = '-i raw hyphens.tokens --links fine --links hyphens --tokenize';
    expect(await call(`phrases ${flags}`)).toEqual(refused(/error: hyphens seems/));
  });

  test('links that end early in most sentences get a warning, unless they are --known-links', async () => {
    const { call } = folderWith({ text, links: '0-0\n'.repeat(300) });
    expect((await call('view -i text --links links')).stderr).toContain('end early');
    expect((await call('align -q -i text --known-links links')).stderr).toBe('');
  });

  test('a baseline that knows only positions is scored', async () => {
    const { call } = folderWith({ text, gold, links: gold.replace(/(\d+)-\d+/g, '$1-$1') });
    for (const flag of ['', ' -i text'])
      expect((await call(`eval --gold gold links${flag}`)).status).toBe(0);
  });
});

describe('gold with tokens of its own', () => {
  const files = {
    raw: 'the cat-flap, open ||| ouverte, la chatière\n',
    words: '0-1 1-2 2-0\n',
    fine: '0-2 1-3 3-3 5-0\n',
    gold: `${JSON.stringify({
      source: ['The', 'cat-flap', ',', 'open'],
      target: ['ouverte', ',', 'la', 'chatie\u0300re'],
      links: '0-2 1-3 2-1 3-0',
    })}\n`,
  };

  test.each([
    ['fine --tokenize', { precision: 100, recall: 75 }],
    ['words', { precision: 60, recall: 75 }],
  ])('scores %s in those tokens', async (flags, scores) => {
    const { stdout } = await folderWith(files).call(`eval --json --gold gold -i raw ${flags}`);
    expect(JSON.parse(stdout)).toMatchObject(scores);
  });

  test.each([
    ['--tokenize', '0-2 3-3 4-1 5-0'],
    ['--markup -', '0-2 3-3 4-1 5-0'],
    ['--word-chars -', '0-2 1-3 2-1 3-0'],
  ])('holds in training with %s', async (flags, wanted) => {
    const { stdout } = await folderWith(files).call(`align -i raw --known-links gold ${flags}`);
    expect(stdout.split(/\s/)).toEqual(expect.arrayContaining(wanted.split(' ')));
  });

  test('is learned from as plain gold on the same tokens is, wherever its lines lie', async () => {
    const { call, read, write } = await aligned('words');
    for (const name of ['words', 'words.jsonl'])
      write(`first.${name}`, lines(read(name)).slice(0, 40).join(''));
    const learn = (file) => call(`align -q -i raw --links-over whitespace --learn-from ${file}`);
    const plain = await learn('first.words@1');
    expect(plain.status).toBe(0);
    expect(await learn('first.words.jsonl')).toEqual(plain);
  });

  test('--links-over whitespace says that plain gold counts words, whatever the links count', async () => {
    const { call } = await aligned('fine', 'words');
    expect(await call('eval --gold gold fine.jsonl -i raw')).toEqual(refused(/--links-over white/));
    expect(await call('eval --gold gold fine.jsonl -i raw --links-over whitespace')).toEqual(
      await call('eval --gold gold words'),
    );
  });

  test('tokens of another text are refused', async () => {
    const { call } = folderWith({ ...files, raw: 'the dog-flap, open ||| ouverte, la chatière\n' });
    expect(await call('phrases raw --links gold')).toEqual(
      refused(/line 1: its tokens do not spell/),
    );
    expect(await call('align -i raw --gold gold')).toEqual(
      refused(/"The cat-flap , open", is not in/),
    );
  });
});

describe('gold that names its lines and has their text', () => {
  const HEADER = '# lexalign gold 2\n';
  const files = {
    corpus: 'new ||| neuf\na b ||| x y\n" c ||| " z\na b ||| x y\n',
    links: '0-0\n0-1\n1-1\n1-0\n',
  };

  test.each([
    ['after a line was added', '1\t0-1\ta b\tx y\n2\t1-1\t""" c"\t""" z"\n3\t1-0\ta b\tx y\n'],
    ['joined with itself', `2\t0-1\ta b\tx y\n\ufeff${HEADER}2\t0-1\ta b\tx y\n`],
    ['joined across the change', `2\t1-1\t""" c"\t""" z"\n${HEADER}2\t0-1\ta b\tx y\n3\t1-1\t""" c"\t""" z"\n`],
    ['joined with format 1', '2\t1-1\t""" c"\t""" z"\n# lexalign gold 1\n4\t1-0\n'],
  ])('finds them %s', async (_, rows) => {
    const { call } = folderWith({ ...files, gold: HEADER + rows });
    expect(await call('eval --gold gold links -i corpus')).toMatchObject({
      stdout: expect.stringMatching(/^aer 0.00/),
      stderr: '',
    });
  }); // prettier-ignore

  test('the kept sample of format 2 opens', async () => {
    const { call } = folderWith({
      gold: readFileSync(new URL('../formats/gold-2/corrected.gold', import.meta.url)),
      corpus: '"yes ||| "oui\nthe cat ||| le petit chat\n',
      links: '0-0\n0-0 1-2\n',
    });
    const { stdout } = await call(
      'eval --gold gold links -i corpus --tokenize --input-format plain',
    );
    expect(stdout).toContain('precision 66.67 recall 50.00');
  });

  test('two corrections of one pair must agree', async () => {
    const rows = '2\t1-1\t""" c"\t""" z"\n3\t0-0\t""" c"\t""" z"\n';
    const { call } = folderWith({ ...files, gold: HEADER + rows });
    expect(await call('eval --gold gold links -i corpus')).toEqual(refused(/line 3 comes twice/));
  });
});

describe('links on other lines than the gold', () => {
  const all = lines(gold);
  const files = { gold: all.slice(-100).join('') };

  test.each([
    ['lacks its last line', all.slice(0, -1), /1 line later/],
    ['lacks its last five', all.slice(0, -5), /5 lines later/],
    ['lacks one in the middle', all.toSpliced(230, 1), /1 line later/],
    ['has one too many', [...all, '0-0\n'], /1 line earlier/],
    ['is cut in half', all.slice(0, 150), /seems to be for other lines/],
  ])('a file that %s is refused', async (_, links, message) => {
    const { call } = folderWith({ ...files, links: links.join('') });
    expect(await call('eval --gold gold links')).toEqual(refused(message));
    expect((await call('eval --gold gold links --trust-links')).status).toBe(0);
  });

  test('so is one that lacks its first line, where the gold is placed from the start', async () => {
    const { call } = folderWith({ ...files, links: [...all.slice(1), all[0]].join('') });
    expect(await call('eval --gold gold@201 links')).toEqual(refused(/1 line earlier/));
  });
});

test.each([0, 1])("the shared task's format from position 0 and sentence %i", async (first) => {
  const rows = linksIn(gold).flatMap((links, k) =>
    links.map((l) => `${k + first} ${l.join(' ')} S\n`),
  );
  const { call } = folderWith({ text, links: gold, gold: rows.join('') });
  for (const command of ['eval links', 'align -i text'])
    expect(await call(`${command} --gold gold`)).toEqual(refused(/links 0 to 0.*--gold-base 0/));
  expect((await call('eval links --gold gold --gold-base 0')).stdout).toMatch(/^aer 0.00/);
});

test('two files of links for one shard are refused, whichever is newer', async () => {
  const { call, path, write } = folderWith({ c: 'a b ||| x y\n' });
  mkdirSync(path('out'));
  write('out/c.links', '0-0\n');
  write('out/c.links.gz', gzipSync('0-1\n'));
  expect(await call('phrases c --links out')).toEqual(refused(/c.links and out.c.links.gz are/));
});
