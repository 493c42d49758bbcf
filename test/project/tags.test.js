import { join } from 'node:path';
import fc from 'fast-check';
import sax from 'sax';
import { expect, test } from 'vitest';
import { train } from '../../src/index.js';
import { folderWith, jsonLines, ROOT } from '../support/cli.js';

const aligner = await train({ input: join(ROOT, 'examples/en-fr.txt') }, { tokenize: true });
const TAGS = /<[^>]*>/g;

/** The target is what is expected, less its tags. */
test.each([
  ['follow their words', 'the <b a="1">black</b> <i>dog</i>', 'le <i>chien</i> <b a="1">noir</b>'],
  ['nest', '<p>the <b><i>black</i> dog</b> sleeps.</p>', '<p>le <b>chien <i>noir</i></b> dort.</p>'],
  ['take in added brackets', 'the <b>dog</b> sleeps', 'le <b>[chien]</b> dort'],
  ['stay inside quotes', 'the <b>dog</b> sleeps', 'le « <b>chien</b> » dort'],
  ['cling to a word', 'the black dog<sup/> sleeps.<br>', 'le chien<sup/> noir dort.<br>'],
  ['fill a hole', 'the dog <x id="1"/> sleeps .', 'le chien dort <x id="1"/> .'],
  ['may be empty', '<a id="top"></a>the dog', '<a id="top"></a>le chien'],
  ['may lack a partner', 'the dog</i> sleeps <b>.', 'le chien</i> dort <b>.'],
  ['may be numbers', 'the <1>black</1> dog', 'le chien <1>noir</1>'],
  ['part joined words', '<li>the dog sleeps.</li><li>The cat</li>', '<li>le chien dort.</li><li>Le chat</li>'],
  ['cut no reference', 'the <b>dog &amp; cat</b>', 'le <b>chien &amp; chat</b>'],
  ['may be halves', 'the <bx id="1" rid="r"/>black<ex id="2" rid="r"/> dog', 'le chien <bx id="1" rid="r"/>noir<ex id="2" rid="r"/>'],
])('tags %s', async (_, source, expected) => {
  const pair = [source, expected.replace(TAGS, '')];
  expect((await aligner.projectTags([pair]))[0].text).toBe(expected);
}); // prettier-ignore

test('a placeholder is added only if the translation lacks it', async () => {
  const pairs = [['{0} the dog {1}', 'le chien {1}']];
  expect((await aligner.projectTags(pairs, { markup: /\{\d\}/ }))[0].text).toBe('{0}le chien {1}');
});

test("a model's pattern for tags makes no tag of text", async () => {
  const pairs = [['a < b <i>dog</i> c > d', 'a < b chien c > d']];
  const [{ text }] = await aligner.projectTags(pairs, { markup: TAGS });
  expect(text).toBe('a < b <i>chien</i> c > d');
});

test('a doubtful pair of tags is written empty', async () => {
  const [found] = await aligner.projectTags([['the <b>zorp</b> blip', 'le qa qo']], {
    minConfidence: 1,
  });
  expect(found).toEqual({ text: expect.stringContaining('<b></b>'), confidences: [0] });
});

/** Each element's start tag, with that of its parent. It throws unless the text is well formed. */
function elementsOf(text) {
  const [parser, open, found] = [sax.parser(true), [], []];
  parser.onopentag = (tag) => found.push(JSON.stringify([open.at(-1), open[open.push(tag) - 1]]));
  parser.onclosetag = () => open.pop();
  parser.write(`<root>${text}</root>`).close();
  return found.sort();
}

test('any translation comes back well formed and unchanged, with every tag once under its parent', async () => {
  const words = (...all) =>
    fc.constantFrom(...all, ' ', ' ', ' ', '(', ')', '"', '.', '&amp;', '😀');
  const { content } = fc.letrec((tie) => ({
    content: fc
      .array(
        fc.oneof(
          { maxDepth: 3 },
          words('the ', 'black ', 'dog ', 'cat'),
          fc.constant('<x/>'),
          tie('element'),
        ),
        { maxLength: 5 },
      )
      .map((parts) => parts.join('')),
    element: fc
      .tuple(fc.constantFrom('b', 'g'), fc.nat(99), tie('content'))
      .map(([name, id, inner]) => `<${name} id="${id}">${inner}</${name}>`),
  }));
  const target = fc
    .array(words('le ', 'chien ', 'noir ', 'chat', '犬'), { maxLength: 12 })
    .map((parts) => parts.join(''))
    .filter((text) => text.trim());
  const pairs = fc.sample(fc.tuple(content, target), 700);
  for (const minConfidence of [0, 0.7]) {
    (await aligner.projectTags(pairs, { minConfidence })).forEach(({ text }, k) => {
      expect(text.replace(TAGS, ''), pairs[k][0]).toBe(pairs[k][1]);
      expect(elementsOf(text), text).toEqual(elementsOf(pairs[k][0]));
    });
  }
});

async function folder(files) {
  const own = folderWith(files);
  await aligner.save(own.path('m'));
  return own;
}

test('the command answers JSON Lines in kind, and other corpora with lines', async () => {
  const [source, target, text] = ['the <b>black</b> dog', 'le chien noir', 'le chien <b>noir</b>'];
  const { call } = await folder({
    json: JSON.stringify({ source, target }),
    tsv: `${source}\t${target}\n${source}\t<i>${target}</i>\n`,
    ...{ en: source, fr: target },
  });
  expect(jsonLines((await call('project m --tags -i json')).stdout)).toMatchObject([{ text }]);
  expect((await call('project m --tags -s en -t fr')).stdout).toBe(`${text}\n`);
  const { stdout, stderr } = await call('project m --tags -i tsv');
  expect(stdout).toBe(`${text}\n<i>${target}</i>\n`);
  expect(stderr).toContain('left 1 translation unchanged');
});

/** What stands between ⟦ and ⟧ is missing from the input. */
const XLIFF = {
  1.2: `\ufeff<?xml version="1.0" encoding="utf-8"?>\r\n<!-- 😀 -->
<xliff version='1.2'><file source-language="en"  target-language="fr"><body>
<trans-unit id="1"><source>the <g id="1">black</g> dog<ph id="2">&lt;br&gt;</ph></source>
  <target state="translated">l&#101; chi&#x65;n ⟦<g id="1">⟧noir⟦</g><ph id="2">&lt;br&gt;</ph>⟧</target>
  <alt-trans><source>the <g id="1">dog</g></source><target>le chien</target></alt-trans></trans-unit>
<trans-unit id="2"><source>the dog</source>
  <seg-source><mrk mtype="seg" mid="1">the <bpt id="1">{b</bpt>black<ept id="1">}</ept> dog</mrk></seg-source>
  <target><mrk mtype="seg" mid="1">le chien ⟦<bpt id="1">{b</bpt>⟧noir⟦<ept id="1">}</ept>⟧</mrk></target></trans-unit>
<trans-unit id="3" translate="no"><source>the <g id="1">dog</g></source><target>le chien</target></trans-unit>
<trans-unit id="4"><source>the <g id="1">dog</g></source><target/></trans-unit>
<trans-unit id="5"><source>the <g id="1">dog</g></source><target><![CDATA[le chien]]></target></trans-unit>
</body></file></xliff>`,
  2: `<xliff version="2.0" srcLang="en" trgLang="fr"><file id="f"><unit id="1"><segment>
<source>the <sc id="1"/>black<ec startRef="1"/> <pc id="2">dog</pc></source>
<target>le ⟦<pc id="2">⟧chien⟦</pc>⟧ ⟦<sc id="1"/>⟧noir⟦<ec startRef="1"/>⟧</target></segment></unit></file></xliff>\n`,
};

test.each(Object.entries(XLIFF))(
  'XLIFF %s gets tags in its targets, and no other change',
  async (_, xml) => {
    const { path, read } = await folder({ in: xml.replace(/⟦.*?⟧/g, '') });
    await aligner.projectFile({ tags: true, input: path('in'), output: path('out') });
    expect(read('out')).toBe(xml.replace(/[⟦⟧]/g, ''));
  },
);
