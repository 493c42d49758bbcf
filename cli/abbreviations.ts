// Long flags cut short, as programs that use getopt_long accept them.
import type { Command } from 'commander';
import { UsageError } from '../src/errors.js';
import { optionIn } from './shard-words.js';

/** The `added` flags are not the original program's, so they make no abbreviation ambiguous. */
export function allowAbbreviations(command: Command, added: readonly string[] = []): void {
  const parse = command.parseOptions.bind(command);
  command.parseOptions = (words) => parse(spelledOut(command, words, added));
}

function spelledOut({ options }: Command, given: string[], added: readonly string[]): string[] {
  const words = [...given];
  const flags = options.flatMap(({ long }) => long ?? []);
  for (let at = 0; at < words.length && words[at] !== '--'; at++) {
    const word = words[at];
    const name = /^--[^=]+/.exec(word)?.[0];
    if (name) words[at] = fullName(name, flags, added) + word.slice(name.length);
    // The next word is a value, whatever it looks like, after `--input`, `-i` or `-dovi`.
    const { option, hasValue } = word.startsWith('-') ? optionIn(words[at], options) : {};
    if (option && !hasValue) at++;
  }
  return words;
}

function fullName(start: string, flags: readonly string[], added: readonly string[]): string {
  if (flags.includes(start)) return start;
  const all = flags.filter((flag) => flag.startsWith(start));
  const original = all.filter((flag) => !added.includes(flag));
  const found = original.length > 0 ? original : all;
  if (found.length > 1) throw new UsageError(`${start} could be ${found.join(' or ')}`);
  return found.at(0) ?? start;
}
