// What sets runs apart, and how that is written in tables, charts and messages.
import { flagOf } from '../../errors.js';
import type { ModelOptions } from '../../training/model.js';
import { type OptionValue } from '../../runtime/options/option.js';
import { idleOptions, modelNamed } from '../../models/registry.js';

const SYMBOLS: Partial<Record<string, string>> = { alpha: 'α', beta: 'β', lambda: 'λ' };

/** The options of a run that can change its result. */
export type Settings = Readonly<Record<string, OptionValue>>;

export function settingsOf(options: ModelOptions): Settings {
  const idle = idleOptions(options);
  const entries = Object.entries(options);
  return Object.fromEntries(entries.filter(([name, v]) => v !== undefined && !idle.includes(name)));
}

/** The options in which the runs differ, other than by their models' defaults. */
export function axesOf(runs: readonly Settings[]): string[] {
  const valuesOf = (name: string): OptionValue[] =>
    runs.filter((run) => playsPart(run, name)).map((run) => run[name]);
  const isChosen = (name: string): boolean =>
    name === 'model' ||
    runs.some((run) => name in run && run[name] !== modelNamed(run.model).options[name].default);
  return namesIn(runs).filter((name) => new Set(valuesOf(name)).size > 1 && isChosen(name));
}

/** Whether the option affects the run. One with no default, such as `tolerance`, does so even when it is left out. */
export function playsPart(run: Settings, name: string): boolean {
  const { options } = modelNamed(run.model);
  return name in run || (name in options && options[name].default === undefined);
}

/** Each option with all the values that it takes, as a sweep's flags would list them. */
export function listSettings(runs: readonly Settings[]): Settings {
  const listOf = (name: string): string =>
    [...new Set(runs.flatMap((run) => run[name] ?? []))].join(',');
  return Object.fromEntries(namesIn(runs).map((name) => [name, listOf(name)]));
}

function namesIn(runs: readonly Settings[]): string[] {
  return [...new Set(runs.flatMap((run) => Object.keys(run)))];
}

export function axisName(name: string): string {
  return SYMBOLS[name] ?? flagOf(name).slice(2);
}

/** A dash stands for an option that plays no part in a run. */
export function showValue(value: OptionValue): string {
  return String(value ?? '–');
}

/** As in "α=d β=1 λ=16". */
export function describeSettings(settings: Settings, axes: readonly string[]): string {
  const present = axes.filter((name) => name in settings);
  return present.map((name) => `${axisName(name)}=${showValue(settings[name])}`).join(' ');
}
