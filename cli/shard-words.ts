// Lets -i, -s and -t take several words. Commander's own variadic flags would swallow the model
// of `apply -i FILE MODEL`.
import type { Command, Option } from 'commander';

const SHARD_FLAGS = ['--input', '--source', '--target'];

/** A word that follows the value of a shard flag. */
interface FurtherWord {
  at: number;
  flag: string;
}

/** Rewrites `-i a b` as `-i a --input=b`, but leaves the command the arguments that it needs. */
export function repeatShardFlags(command: Command, words: string[]): string[] {
  const further: FurtherWord[] = [];
  const counts: Record<string, number> = { '--input': 0, '--source': 0, '--target': 0 };
  let needed = command.registeredArguments.filter(({ required }) => required).length;
  let flag: string | undefined;
  for (let at = 0; at < words.length; at++) {
    const word = words[at];
    if (word === '--') {
      needed -= words.length - at - 1;
      break;
    }
    if (word.startsWith('-') && word !== '-') {
      const { option, hasValue } = optionIn(word, command.options);
      if (option && !hasValue) at++;
      flag = SHARD_FLAGS.find((name) => name === option?.long);
    } else if (flag) further.push({ at, flag });
    else needed--;
    if (flag) counts[flag]++;
  }
  for (; needed > 0 && further.length > 0; needed--) {
    // The last word, unless one side has a word too many, as in `-s a b MODEL -t c d`.
    const most = Math.max(...further.map((word) => counts[word.flag]));
    const last = further.findLastIndex((word) => counts[word.flag] === most);
    counts[further.splice(last, 1)[0].flag]--;
  }
  const flags = new Map(further.map((word) => [word.at, word.flag]));
  return words.map((word, at) => (flags.has(at) ? `${flags.get(at) ?? ''}=${word}` : word));
}

/** The option that takes a value in a word such as `--input`, `--input=a`, `-ia` or `-qi`. */
export function optionIn(
  word: string,
  options: readonly Option[],
): { option?: Option; hasValue?: boolean } {
  const valued = options.filter(({ required }) => required);
  if (word.startsWith('--')) {
    const [name] = word.split('=');
    return { option: valued.find(({ long }) => long === name), hasValue: name !== word };
  }
  for (let k = 1; k < word.length; k++) {
    const option = valued.find(({ short }) => short === `-${word[k]}`);
    if (option) return { option, hasValue: k < word.length - 1 };
  }
  return {};
}
