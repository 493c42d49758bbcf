// A text says the same words in batch after batch, and working out a word's form takes many times as long as
// looking the word up. So a thread remembers the words that it has met with a model, and their forms.
import { pick, withRoom } from '../runtime/arrays/arrays.js';
import type { Side } from '../text/corpus/corpus.js';
import { Vocabulary, type VocabularyArrays } from '../text/corpus/vocabulary.js';
import { formOf, viewName, type View } from './view.js';

/** Past this many words on a side a thread starts again, so that it never holds a whole large vocabulary. */
const MOST_WORDS = 2 ** 17;

/** The forms of one side's words. Id `seen + k` is word k + 1 of `unseen`. */
export interface TextForms {
  readonly ids: Uint32Array;
  readonly seen: number;
  readonly unseen: Vocabulary;
}

class MetSide {
  readonly words = new Vocabulary();
  private readonly byView = new Map<
    string,
    { ids: Uint32Array; count: number; unseen: Vocabulary }
  >();
  /** The number here of each word of the lines at hand. */
  private numbers: Uint32Array = new Uint32Array(0);

  meet(words: VocabularyArrays): void {
    this.numbers = this.words.idsOf(words, 'add');
  }

  /** For the lines at hand. `find` gives a form's id among the `seen` ones, or 0. */
  formsIn(view: View, seen: number, find: (form: Uint8Array) => number): TextForms {
    const name = viewName(view);
    const forms = this.byView.get(name) ?? {
      ids: new Uint32Array(1),
      count: 1,
      unseen: new Vocabulary(),
    };
    this.byView.set(name, forms);
    const words = this.words.toArrays();
    forms.ids = withRoom(forms.ids, this.words.size);
    for (; forms.count < this.words.size; forms.count++) {
      const form = formOf(view, words, forms.count);
      forms.ids[forms.count] = find(form) || seen - 1 + forms.unseen.add(form);
    }
    return { ids: pick(forms.ids, this.numbers), seen, unseen: forms.unseen };
  }
}

export type MetWords = Readonly<Record<Side, MetSide>>;

let last: (MetWords & { model: string }) | undefined;

/** Takes up the words of some lines, until the next call. */
export function meetWords(
  model: string,
  words: Readonly<Record<Side, VocabularyArrays>>,
): MetWords {
  if (
    last?.model !== model ||
    Math.max(last.source.words.size, last.target.words.size) > MOST_WORDS
  )
    last = { model, source: new MetSide(), target: new MetSide() };
  last.source.meet(words.source);
  last.target.meet(words.target);
  return last;
}
