import { between, choiceOption, numberOption, wholeNumbers } from '../../runtime/options/option.js';
import type { ValuesOf } from '../../runtime/options/option.js';

/** The longest phrase whose pair, with two grids of links, fits a record. */
export const MAX_PHRASE_LENGTH = 100;

const COUNTS = wholeNumbers(1, 1e9);

export const PHRASE_OPTIONS = {
  format: choiceOption('a phrase table, or a ranked list of terms', ['moses', 'glossary'], 'moses'),
  maxLength: numberOption('the most tokens in a phrase', wholeNumbers(1, MAX_PHRASE_LENGTH), 7),
  minCount: numberOption(
    'drop pairs that occur less often (default: 1, or 2 in a glossary)',
    COUNTS,
    undefined,
  ),
  minProbability: numberOption('drop pairs whose p(target | source) is lower', between(0, 1), 0),
  top: numberOption('keep this many translations of each source phrase', COUNTS, undefined),
  maxTerms: numberOption('end a glossary after this many rows', COUNTS, undefined),
  escape: choiceOption(
    'what a phrase table writes as entities',
    ['needed', 'all', 'separator'],
    'needed',
  ),
};

export type PhraseOptions = ValuesOf<typeof PHRASE_OPTIONS> & { readonly lowercase?: boolean };
