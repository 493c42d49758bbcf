import { sumOf } from '../../runtime/arrays/arrays.js';
import { COMMON_OPTIONS, P0, WARMUP } from '../../training/common-options.js';
import type { IndexedCorpus } from '../../training/indexed-corpus.js';
import { HEURISTICS } from '../../text/links/symmetrize.js';
import type { Option, ValuesOf } from '../../runtime/options/option.js';
import {
  between,
  choiceOption,
  numberOption,
  readNumber,
  switchOption,
  wholeNumbers,
  withDefault,
} from '../../runtime/options/option.js';
import type { View } from '../../table/view.js';

const STEMS: Option<string | undefined> = {
  kind: 'choice',
  help: 'lengths to cut words to, all used beside whole words (default: by corpus size)',
  expected: 'none, or up to 6 lengths joined by +, as in 5+3',
  default: undefined,
  read(value) {
    const text = typeof value === 'number' ? String(value) : value;
    const valid = typeof text === 'string' && /^(none|[1-9]\d?(\+[1-9]\d?){0,5})$/.test(text);
    return valid ? [...new Set(text.split('+'))].join('+') : undefined;
  },
};

const SAMPLE_SIZES = wholeNumbers(1, Number.MAX_SAFE_INTEGER);

const SAMPLE: Option<number | 'all' | undefined> = {
  kind: 'choice',
  help: 'the most pairs to learn from (default: enough to cover the words)',
  expected: 'all, or a whole number from 1',
  default: undefined,
  read: (value) => (value === 'all' ? value : readNumber(value, SAMPLE_SIZES)),
};

export const JOINT_OPTIONS = {
  ...COMMON_OPTIONS,
  iterations: withDefault(COMMON_OPTIONS.iterations, 3),
  symmetrize: choiceOption(
    COMMON_OPTIONS.symmetrize.help,
    ['posterior', ...HEURISTICS],
    'posterior',
  ),
  warmup: { ...WARMUP, default: undefined } as Option<number | undefined>,
  sample: SAMPLE,
  init: choiceOption(COMMON_OPTIONS.init.help, ['uniform'], 'uniform'),
  p0: withDefault(P0, 0.05),
  threshold: numberOption('the mean posterior that a link must pass', between(0.01, 1), 0.5),
  foldCase: switchOption('keep upper and lower case apart', true),
  stems: STEMS,
  spelling: numberOption('the count given to words spelled alike', between(0, 1e6), 0.2),
  scriptRules: switchOption('keep vowel points, and cut stems alike in all scripts', true),
  punctuation: numberOption('a factor on pairs of a word and punctuation', between(0, 1), 0.01),
  nullPower: numberOption("the power of each word's leaning to NULL", between(0, 3), 1.5),
  wordJumps: switchOption('do not let jumps depend on frequent words', true),
};

export type JointOptions = ValuesOf<typeof JOINT_OPTIONS>;

/** Below this many pairs, the first stage needs one more iteration. Above, that would overfit. */
const VERY_FEW_PAIRS = 4000;
/** Below this many pairs, several stem lengths cost little time. */
const FEW_PAIRS = 25_000;
/** Where the mean word occurs this often, whole words have evidence enough. A sample keeps less of that. */
const MANY_TOKENS_PER_WORD = { whole: 60, sampled: 150 };

export async function settle(
  options: JointOptions,
  indexed: IndexedCorpus,
): Promise<Pick<JointOptions, 'warmup' | 'stems'>> {
  const { warmup = indexed.corpus.pairs < VERY_FEW_PAIRS ? 3 : 2 } = options;
  return { warmup, stems: options.stems ?? (await stemsFor(indexed)) };
}

async function stemsFor(indexed: IndexedCorpus): Promise<string> {
  if (indexed.corpus.pairs < FEW_PAIRS) return '5+4+3';
  const { source, target } = indexed.cover?.allCounts ?? (await indexed.wordCounts());
  const perWord = Math.min(...[source, target].map((counts) => sumOf(counts) / counts.length));
  return perWord < MANY_TOKENS_PER_WORD[indexed.cover ? 'sampled' : 'whole'] ? '4' : 'none';
}

/** Whole words come first: the jumps and the lexicon look at them. */
export function viewsOf({ stems = 'none', foldCase, scriptRules }: JointOptions): View[] {
  const whole = { direction: 'forward', fold: foldCase, byScript: scriptRules } as const;
  const lengths = stems === 'none' ? [] : stems.split('+').map(Number);
  return [whole, ...lengths.map((stem) => ({ ...whole, stem }))];
}
