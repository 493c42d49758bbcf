// Derives the flags and their help from the options that the models declare.
import { flagOf } from '../src/errors.js';
import type { Command } from 'commander';
import { COMMON_OPTIONS } from '../src/training/common-options.js';
import type { Model } from '../src/training/model.js';
import { switchFlagOf, type Option, type OptionTable } from '../src/runtime/options/option.js';
import { MODEL_OPTION, MODELS } from '../src/models/registry.js';
import { isGiven } from './flags.js';

type Described = Pick<Model, 'name' | 'summary'> & { options: OptionTable };
/** One model's declaration of an option. */
type Use = { model: string; option: Option };

interface Settings {
  models?: readonly Described[];
  byDefault?: string;
  /** Lets a switch take a list, as in `--null true,false`. */
  lists?: boolean;
}

export function addModelFlags(command: Command, settings: Settings = {}): void {
  const { models = MODELS, byDefault = MODEL_OPTION.default, lists = false } = settings;
  command
    .optionsGroup('Model:')
    .option('--model <name>', `one of those listed below (default: ${byDefault})`);
  const ordered = models.toSorted((a, b) => +(b.name === byDefault) - +(a.name === byDefault));
  for (const name of namesIn(ordered)) {
    const uses = usesOf(name, ordered);
    const isShared = uses.length === models.length;
    const scope = isShared ? '' : `[${modelsIn(uses)}] `;
    command.optionsGroup(isShared ? 'Model:' : 'For some models:');
    const flags = uses[0].option.kind === 'switch' ? switchFlags : valueFlags;
    for (const [flag, help] of flags(name, uses, lists)) command.option(flag, scope + help);
  }
  const width = Math.max(...models.map(({ name }) => name.length));
  const help = command.createHelp();
  const list = models.map(({ name, summary }) => help.formatItem(name, width, summary, help));
  command.addHelpText('after', `\nModels:\n${list.join('\n')}`);
}

/** The options of these models that the user wrote, unchecked. */
export function givenModelOptions(
  command: Command,
  models: readonly Described[] = MODELS,
): Record<string, unknown> {
  const given = ['model', ...namesIn(models)].filter((name) => isGiven(command, name));
  return Object.fromEntries(given.map((name) => [name, command.getOptionValue(name)]));
}

function namesIn(models: readonly Described[]): string[] {
  return [...new Set(models.flatMap((model) => Object.keys(model.options)))];
}

function usesOf(name: string, models: readonly Described[]): Use[] {
  const users = models.filter(({ options }) => name in options);
  return users.map((model) => ({ model: model.name, option: model.options[name] }));
}

function modelsIn(uses: Use[]): string {
  return uses.map(({ model }) => model).join(', ');
}

function switchFlags(name: string, uses: Use[], lists: boolean): [flag: string, help: string][] {
  const [on, off] = [true, false].map((state) => uses.find((use) => use.option.default !== state));
  const flags: [string, string][] = [];
  if (off) flags.push([switchFlagOf(name, false), off.option.help]);
  if (on) flags.push([flagOf(name) + (lists ? ' [list]' : ''), on.option.help]);
  else if (lists) flags.push([`${flagOf(name)} <list>`, 'true, false or true,false']);
  return flags;
}

function valueFlags(name: string, uses: Use[]): [flag: string, help: string][] {
  const [{ option }] = uses;
  const { help } = (COMMON_OPTIONS as Partial<OptionTable>)[name] ?? option;
  const flag = `${flagOf(name)} <${option.placeholder ?? 'value'}>`;
  return [[flag, help + describeValues(uses) + describeDefaults(uses)]];
}

/** As in "; one of uniform, random (not joint), llr (ibm1)". A plain range goes without saying. */
function describeValues(uses: Use[]): string {
  const [{ option: first }] = uses;
  if (!first.choices) return first.placeholder ? '' : `; ${first.expected}`;
  const choices = [...new Set(uses.flatMap(({ option }) => option.choices ?? []))].map((choice) => {
    const having = uses.filter(({ option }) => option.choices?.includes(choice));
    const lacking = uses.filter((use) => !having.includes(use));
    if (lacking.length === 0) return choice;
    const scope = lacking.length < having.length ? `not ${modelsIn(lacking)}` : modelsIn(having);
    return `${choice} (${scope})`;
  });
  return `; one of ${choices.join(', ')}`;
}

/** As in " (default: 3 for joint, else 5)". */
function describeDefaults(uses: Use[]): string {
  const groups = [...new Set(uses.map(({ option }) => option.default))]
    .map((value) => ({ value, users: uses.filter(({ option }) => option.default === value) }))
    .sort((a, b) => a.users.length - b.users.length);
  if (groups.length === 1 && groups[0].value === undefined) return '';
  const parts = groups.map(({ value = 'by corpus size', users }, k) => {
    if (groups.length === 1) return String(value);
    const isUsual = k === groups.length - 1 && users.length > 1;
    return isUsual ? `else ${String(value)}` : `${String(value)} for ${modelsIn(users)}`;
  });
  return ` (default: ${parts.join(', ')})`;
}
