// Preloaded, this gives a process another ICU, which takes every letter for a word.
Object.defineProperty(process.versions, 'icu', { value: '1.0' });
Intl.Segmenter = class extends Intl.Segmenter {
  constructor() {
    super('en', { granularity: 'grapheme' });
  }
};
