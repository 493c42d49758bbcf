import { mkdirSync, readFileSync, renameSync, rmSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { built, folderWith, jsonLines, ROOT } from '../support/cli.js';
import {
  linkLines,
  linksIn,
  pairsIn,
  syntheticCorpus,
  withConvention,
} from '../support/synthetic.js';
import { HAS_RUNTIME, writeEncoder } from '../support/tiny-encoder.js';

const { Aligner, train } = built('src/index.js');

/** `s12` and `t12` are spelled so alike that an encoder would have nothing to add. */
const ALIGN = 'align -i text --spelling 0';

function setUp(pairs) {
  const corpus = syntheticCorpus({ pairs });
  const folder = folderWith({ text: corpus.text, gold: corpus.gold });
  writeEncoder(folder.path('tiny'));
  const links = async (command, options) => {
    const { status, stdout, stderr } = await folder.call(command, options);
    expect(status, stderr).toBe(0);
    return stdout;
  };
  const aer = async (command, gold = 'gold') => {
    folder.write('links', await links(command));
    return JSON.parse(await links(`eval --gold ${gold} links --json`)).aer;
  };
  return { ...folder, corpus, links, aer };
}

describe.skipIf(!HAS_RUNTIME)('--encoder', () => {
  test('aligns a little text, or one pair, that the tables cannot', async () => {
    const { aer, links } = setUp(20);
    expect(await aer(ALIGN)).toBeGreaterThan(5);
    expect(await aer(`${ALIGN} --encoder tiny`)).toBeLessThan(1);
    const input = 's1 s2 s3 s4 ||| t3 t4 t1 t2\n';
    expect(await links('align -i - --encoder tiny', { input })).toBe('0-2 1-3 2-0 3-1\n');
  });

  test("gives a pair's links whatever its neighbours, the threads and the command", async () => {
    const { links, corpus, read } = setUp(600);
    const trained = await links(
      'align -i text --encoder tiny --save model --partition-cells 99000 --gold gold --metrics log',
    );
    expect(await links('apply model -i text --encoder tiny --threads 1')).toBe(trained);
    const backwards = (text) => text.match(/.*\n/g).slice(350, 450).reverse().join('');
    const input = backwards(corpus.text);
    expect(await links('apply model -i - --encoder tiny --threads 3', { input })).toBe(
      backwards(trained),
    );
    const { aer } = JSON.parse(await links('eval --gold gold - --json', { input: trained }));
    expect(jsonLines(read('log')).at(-1).aer).toBeCloseTo(aer);
  });

  test('loses its say where it does not know the language, or the words', async () => {
    const { aer, path } = setUp(300);
    writeEncoder(path('foreign'), { bilingual: false });
    writeEncoder(path('blank'), { words: 0 });
    const plain = await aer(`${ALIGN} --save model`);
    for (const name of ['foreign', 'blank'])
      expect(await aer(`apply model -i text --encoder ${name}`)).toBeLessThan(plain + 1);
  });

  test('keeps known links, empty lines and the scores of sentences', async () => {
    const { links, write } = setUp(0);
    write('text', 's1 s2 ||| t1 t2\n\ns3 s4 ||| t4 t3\n');
    write('known', '0-1\n\n\n');
    const [known, empty, free] = linksIn(
      await links('align -i text --encoder tiny --known-links known --trust-links'),
    );
    expect(known).toContainEqual([0, 1]);
    expect([empty, free.join(' ')]).toEqual([[], '0,1 1,0']);
    const scores = async (flags) =>
      (await links(`align -i text --scores${flags}`)).match(/\|.*\|/g);
    expect(await scores(' --encoder tiny')).toEqual(await scores(''));
  });

  test('loses no word of a pair that is encoded in windows and aligned in pieces', async () => {
    const { links } = setUp(20);
    await links('align -i text --save model');
    const positions = [...Array(1100).keys()];
    const input = `${positions.map((k) => `s${k}`).join(' ')} ||| ${positions.map((k) => `t${k ^ 1}`).join(' ')}\n`;
    const [found] = linksIn(await links('apply model -i - --encoder tiny', { input }));
    expect(found).toEqual(positions.map((k) => [k, k ^ 1]));
  });

  test('teaches the classifier, whose model then takes no other encoder', async () => {
    const { aer, links, call, corpus, write, path } = setUp(150);
    const gold = withConvention(corpus);
    write('taught', linkLines(gold.slice(0, 100)));
    write('held', linkLines(gold.slice(100)));
    const taught = `${ALIGN} --learn-from taught@1 --partition-cells 5000`;
    const others = [await aer(taught, 'held'), await aer(`${ALIGN} --encoder tiny`, 'held')];
    const both = await aer(`${taught} --encoder tiny --save model`, 'held');
    expect(both).toBeLessThan(Math.min(...others) / 2);

    writeEncoder(path('other'), { seed: 2 });
    for (const command of ['apply model', 'filter model', 'align --from model']) {
      for (const flags of ['', ' --encoder other']) {
        const { status, stderr } = await call(`${command} -i text${flags}`);
        expect([status, stderr]).toEqual([
          2,
          expect.stringContaining(`give --encoder ${path('tiny')}`),
        ]);
      }
    }
    renameSync(path('tiny'), path('moved'));
    expect(await aer('apply model -i text --encoder moved', 'held')).toBe(both);
    await links('lexicon model');
  });

  test('opens the kept sample of a model that learned with one', async () => {
    const sample = (name) => join(ROOT, 'test/formats/model-4', name);
    const { call, links } = setUp(20);
    const args = ['apply', sample('encoder.model.gz'), '-i', 'text'];
    expect((await call(args)).stderr).toContain('give --encoder /tmp/tiny');
    expect(await links([...args, '--encoder', 'tiny'])).toBe(
      readFileSync(sample('encoder.links'), 'utf8'),
    );
  });

  test('is an option of the library', async () => {
    const { links, corpus, path } = setUp(20);
    const [pairs, encoder] = [pairsIn(corpus.text), path('tiny')];
    const expected = linksIn(await links('align -i text --encoder tiny'));
    const linksOf = async (aligner, options) =>
      (await aligner.align(pairs, options)).map((own) => own.links);
    const aligner = await train(pairs, { encoder });
    expect(await linksOf(aligner)).toEqual(expected);
    await aligner.save(path('model'));
    const loaded = await Aligner.load(path('model'));
    expect(await linksOf(loaded, { encoder })).toEqual(expected);
    expect(await linksOf(loaded)).toEqual(linksIn(await links('align -i text')));
  });

  const config = (changes) => (folder) =>
    folder.write(
      'tiny/config.json',
      JSON.stringify({ ...JSON.parse(folder.read('tiny/config.json')), ...changes }),
    );

  test.for([
    [/is no plain BERT or XLM-R: model_type .* "gpt2"/, config({ model_type: 'gpt2' })],
    [/hidden_act in its config.json is "relu"/, config({ hidden_act: 'relu' })],
    [/does not fit its config.json/, config({ hidden_size: 64 })],
    [
      /model.safetensors is cut short/,
      ({ path }) => truncateSync(path('tiny/model.safetensors'), 99_999),
    ],
    [
      /is no safetensors file/,
      ({ write }) => write('tiny/model.safetensors', 'version https://git-lfs'),
    ],
    [/tokenizer.json is cut short/, ({ path }) => truncateSync(path('tiny/tokenizer.json'), 99)],
    [/cannot use the tokenizer/, ({ write }) => write('tiny/tokenizer.json', '{}')],
    [/has no tokenizer.json/, ({ path }) => rmSync(path('tiny/tokenizer.json'))],
    [
      /cannot read .*config.json/,
      ({ path }) => [rmSync, mkdirSync].map((step) => step(path('tiny/config.json'))),
    ],
  ])('says %s', async ([message, damage]) => {
    const folder = setUp(3);
    damage(folder);
    const { status, stderr } = await folder.call('align -q -i text --encoder tiny -o links');
    expect([status, stderr]).toEqual([1, expect.stringMatching(message)]);
    expect(stderr.split('\n')).toHaveLength(2);
    expect(folder.list()).not.toContain('links');
  });
});

test('--encoder is for the default model', async () => {
  const { status, stderr } = await setUp(3).call('align -i text --model ibm1 --encoder tiny');
  expect([status, stderr]).toEqual([2, expect.stringContaining('ibm1 does not use --encoder')]);
});
