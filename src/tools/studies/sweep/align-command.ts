// Spells the `lexalign align` that reproduces a run, for a POSIX shell.
import { flagOf } from '../../../errors.js';
import type { CorpusFiles, Paths } from '../../../text/corpus/corpus-text.js';
import { layoutOptionsOf } from '../../../text/corpus/layout/layout.js';
import type { ReadOptions } from '../../../text/corpus/read-corpus.js';
import { tokenizingOf } from '../../../text/corpus/tokenize.js';
import type { ModelOptions } from '../../../training/model.js';
import type { GoldFile, GoldOptions } from '../../../text/links/gold.js';
import type { Gold } from '../../../text/links/gold-lines.js';
import { switchFlagOf } from '../../../runtime/options/option.js';
import { modelNamed } from '../../../models/registry.js';
import { settingsOf } from '../settings.js';

interface Source extends ReadOptions, GoldOptions {
  files: CorpusFiles;
  dictionary?: string;
}

/** It leaves out the options that have their defaults, unless they are among `axes`. */
export function alignCommand(
  source: readonly string[],
  options: ModelOptions,
  axes: readonly string[],
): string {
  const words = [...source, '--model', options.model];
  const settings = settingsOf(options);
  for (const [name, option] of Object.entries(modelNamed(options.model).options)) {
    const value = settings[name];
    if (value === undefined) continue;
    const isDefault = value === option.default;
    if (option.kind === 'switch') {
      if (!isDefault) words.push(switchFlagOf(name, value === true));
    } else if (!isDefault || axes.includes(name) || name === 'iterations') {
      words.push(flagOf(name), String(value));
    }
  }
  return ['lexalign', 'align', ...words.map(shellWord)].join(' ');
}

/** The flags that name and read the files. `file` is the gold of --learn-from, and `learnFrom` says which lines it got. */
export function sourceWords(
  { files, ...reading }: Source,
  file?: GoldFile,
  learnFrom?: Gold,
): string[] {
  const each = (flag: string, paths: Paths): string[] =>
    [paths].flat().flatMap((path) => [flag, path]);
  const words =
    'input' in files
      ? each('-i', files.input)
      : [...each('-s', files.source), ...each('-t', files.target)];
  const { columns, ...layout } = layoutOptionsOf(reading);
  const { encoding, partitionCells, dictionary, goldBase, goldOrder } = reading;
  const line = (learnFrom?.firstLine ?? 0) + 1 - (file?.sentencesBefore ?? 0);
  const learning = file && {
    learnFrom: file.offsets ? file.path : `${file.path ?? ''}@${line}`,
    goldBase,
    goldOrder,
    trustLinks: reading.trustLinks,
  };
  const options = {
    columns: columns?.join(),
    ...layout,
    ...tokenizingOf(reading),
    encoding,
    partitionCells,
    dictionary,
    ...learning,
  };
  for (const [name, value] of Object.entries(options)) {
    if (typeof value === 'boolean') words.push(switchFlagOf(name, value));
    else if (value !== undefined) words.push(...each(flagOf(name), [value].flat().map(String)));
  }
  return words;
}

function shellWord(word: string): string {
  if (/^[\w@%+:,./-]+$/.test(word)) return word;
  if (!/[\p{Cc}\p{Cf}]/u.test(word)) return `'${word.replaceAll("'", "'\\''")}'`;
  // A control character must reach neither the terminal nor the page.
  const octal = (text: string): string =>
    [...Buffer.from(text)].map((byte) => `\\${byte.toString(8).padStart(3, '0')}`).join('');
  return `$'${word.replace(/[\p{Cc}\p{Cf}'\\]/gu, octal)}'`;
}
