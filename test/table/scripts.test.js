import { expect, test } from 'vitest';
import { Vocabulary } from '../../src/text/corpus/vocabulary.js';
import { formOf } from '../../src/table/view.js';

function form(word, view) {
  const words = new Vocabulary();
  const id = words.add(Buffer.from(word));
  const byScript = { direction: 'forward', fold: true, byScript: true, ...view };
  return Buffer.from(formOf(byScript, words.toArrays(), id)).toString();
}

test.each([
  ['Hebrew', 'שָׁל֑וֹם׃', 'שלום'],
  ['Arabic', 'كِتَـابٌ', 'كتاب'],
  ['Arabic, but for its hamza', 'ا\u0654َب', 'أب'],
  ['Syriac', 'ܫܠܳܡܳܐ', 'ܫܠܡܐ'],
])('the points of %s are dropped', (_, word, plain) => {
  expect(form(word)).toBe(plain);
});

test.each([
  ['Devanagari', 'कुत्ते'],
  ['Thai', 'น้ำที่'],
  ['Tamil', 'தமிழ்'],
  ['Thaana', 'ދިވެހި'],
  ['Vietnamese', 'việt'],
  ['Yoruba', 'ẹ\u0301kọ\u0300'],
  ['a point alone', '\u05b8'],
  ['a joining stroke alone', '\u05be'],
])('the marks of %s stay', (_, word) => {
  expect(form(word)).toBe(word);
});

test('composed and decomposed letters have one form, with or without case folding', () => {
  expect(form('việt'.normalize('NFD'))).toBe('việt');
  expect(form('ا\u0654ب', { fold: false })).toBe('أب');
});

test.each([
  ['委员会', ['委', '会', '委员']],
  ['食べる', ['食', '食', '食']],
  ['𠮷野家', ['𠮷', '家', '𠮷野']],
  ['학교에서', ['학', '학\u1100', '학교'].map((stem) => stem.normalize('NFD'))],
  ['第12章', ['第12章', '第12章', '第12章']],
  ['houses', ['hou', 'hous', 'house']],
])('the stems of %s', (word, stems) => {
  expect([3, 4, 5].map((stem) => form(word, { stem }))).toEqual(stems);
});
