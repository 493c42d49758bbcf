// Turns lists of values into runs. It knows the options only through the models' declarations.
import { errorMessage, flagOf, plural, quote, spell, UsageError } from '../../../errors.js';
import type { Model, ModelOptions } from '../../../training/model.js';
import {
  ANY_NUMBER,
  noEffectWarning,
  parseOption,
  readNumber,
} from '../../../runtime/options/option.js';
import { modelNamed, resolveOptions } from '../../../models/registry.js';
import { settingsOf, type Settings } from '../settings.js';

export const MAX_RUNS = 1000;

/** A range's values keep fewer digits than a double has, so that 0.1 + 0.2 is 0.3. */
const DIGITS = 12;

/** The limit before repeats are dropped. It keeps a mistyped grid from filling the memory. */
const MAX_COMBINATIONS = 100 * MAX_RUNS;

/** For each option, a value or a list of them, unchecked. */
export type Grid = Readonly<Record<string, unknown>>;

export interface Expansion {
  runs: ModelOptions[];
  /** How many combinations were the same run as an earlier one. */
  repeats: number;
  warnings: string[];
}

/**
 * Every distinct run of `grids`, each of which overrides `shared`. A model takes only the options
 * that it has, but some model must have each.
 */
export function expandGrids(shared: Grid, grids: readonly Grid[] = [{}]): Expansion {
  const runs = new Map<string, ModelOptions>();
  const conflicts: string[] = [];
  let repeats = 0;
  refuseUnused(
    shared,
    grids.flatMap((grid) => modelsOf({ ...shared, ...grid })),
  );
  for (const grid of grids) {
    const whole = { ...shared, ...grid };
    refuseUnused(grid, modelsOf(whole));
    for (const given of modelsOf(whole).flatMap((model) => combinations(model, whole))) {
      try {
        const options = resolveOptions(given);
        const key = JSON.stringify(settingsOf(options));
        if (runs.has(key)) repeats++;
        else runs.set(key, options);
      } catch (error) {
        conflicts.push(errorMessage(error));
      }
    }
    if (runs.size > MAX_RUNS) throw tooLarge(plural(runs.size, 'run'));
  }
  if (runs.size === 0) throw new UsageError(conflicts[0]);

  const settings = [...runs.values()].map(settingsOf);
  const idle = Object.keys(shared).filter((name) => !settings.some((run) => name in run));
  const warnings = [
    ...idle.map((name) => spell(noEffectWarning(name), 'command')),
    ...[...new Set(conflicts)].map((conflict) => `left out some runs: ${conflict}`),
  ];
  return { runs: [...runs.values()], repeats, warnings };
}

function modelsOf(grid: Grid): Model[] {
  return [...new Set(listValues('model', grid.model).map(modelNamed))];
}

function refuseUnused(grid: Grid, models: readonly Model[]): void {
  for (const name of Object.keys(grid)) {
    if (name === 'model' || models.some(({ options }) => Object.hasOwn(options, name))) continue;
    // It throws the error that `align` gives.
    resolveOptions({ model: models[0].name, [name]: grid[name] });
  }
}

function combinations(model: Model, grid: Grid): Settings[] {
  const axes = Object.entries(model.options).map(([name, option]) => {
    const values = listValues(name, grid[name]).map((value) => parseOption(name, option, value));
    return { name, values };
  });
  const count = axes.reduce((product, { values }) => product * values.length, 1);
  if (count > MAX_COMBINATIONS) throw tooLarge(plural(count, 'combination'));
  return axes.reduce<Settings[]>(
    (partial, { name, values }) =>
      partial.flatMap((settings) => values.map((value) => ({ ...settings, [name]: value }))),
    [{ model: model.name }],
  );
}

function tooLarge(size: string): UsageError {
  return new UsageError(
    `the grid has ${size}, and a sweep's limit is ${plural(MAX_RUNS, 'run')}; shorten its lists`,
  );
}

/** `given` is one value, an array, or text such as `1,2,8:32:4`. The values are not checked. */
export function listValues(name: string, given: unknown): unknown[] {
  if (Array.isArray(given)) {
    if (given.length === 0) throw new UsageError(`the list for ${flagOf(name)} is empty`);
    return given.flatMap((item) => listValues(name, item));
  }
  if (typeof given !== 'string') return [given];
  return given
    .split(',')
    .flatMap<unknown>((item) => (item.includes(':') ? listRange(name, item) : item.trim()));
}

/** `FROM:TO:STEP` includes both ends. The step is 1 if it is left out. */
function listRange(name: string, text: string): number[] {
  const parts = text.split(':').map((part) => readNumber(part.trim(), ANY_NUMBER) ?? NaN);
  const [from, to, step = 1] = parts;
  const range = `${flagOf(name)} ${quote(text)}`;
  if (parts.length > 3 || !(from <= to && step > 0)) {
    throw new UsageError(`${range} is not a rising range FROM:TO:STEP, such as 0:32:4`);
  }
  const length = 1 + Math.floor(rounded((to - from) / step));
  if (length > MAX_RUNS) {
    throw new UsageError(`${range} has more values than a sweep's limit of ${MAX_RUNS} runs`);
  }
  return Array.from({ length }, (_, k) => rounded(from + k * step));
}

function rounded(value: number): number {
  return Number(value.toPrecision(DIGITS));
}
