// Derives the flags and their help from the options that the models declare.
import type { Command } from 'commander';
import { flagOf, type Option } from '../src/models/option.js';
import { MODEL_OPTION, MODELS } from '../src/models/registry.js';

const NAMES = [...new Set(MODELS.flatMap((model) => Object.keys(model.options)))];

export function addModelFlags(command: Command): void {
  command.optionsGroup('Model:').option('--model <name>', `default: ${MODEL_OPTION.default}`);
  for (const name of NAMES) command.option(...flagFor(name));
  const width = Math.max(...MODELS.map(({ name }) => name.length));
  const list = MODELS.map(({ name, summary }) => `  ${name.padEnd(width)}  ${summary}`);
  command.addHelpText('after', `\nModels:\n${list.join('\n')}`);
}

/** The model options that the user wrote, unchecked. */
export function givenModelOptions(command: Command): Record<string, unknown> {
  const given = ['model', ...NAMES].filter((name) => command.getOptionValueSource(name) === 'cli');
  return Object.fromEntries(given.map((name) => [name, command.getOptionValue(name)]));
}

function flagFor(name: string): [flag: string, help: string] {
  const users = MODELS.filter((model) => name in model.options);
  const option = users[0].options[name];
  const scope = users.length < MODELS.length ? `[${users.map((m) => m.name).join(', ')}] ` : '';
  if (option.kind === 'switch') {
    return [
      option.default ? flagOf(name).replace('--', '--no-') : flagOf(name),
      scope + option.help,
    ];
  }
  const defaults = describeDefaults(users.map((model) => [model.name, model.options[name]]));
  const values = option.kind === 'choice' || typeof option.default === 'string';
  return [
    `${flagOf(name)} <${option.kind === 'choice' ? 'name' : 'x'}>`,
    `${scope}${option.help}${values ? `; ${option.expected}` : ''}${defaults}`,
  ];
}

/** As in " (default: 5; joint: 3)". */
function describeDefaults(options: [model: string, option: Option][]): string {
  const [[, { default: usual }]] = options;
  const exceptions = options
    .filter(([, option]) => option.default !== usual)
    .map(([model, option]) => `; ${model}: ${String(option.default ?? 'by corpus size')}`);
  if (usual === undefined && exceptions.length === 0) return '';
  return ` (default: ${String(usual ?? 'none')}${exceptions.join('')})`;
}
