import { flagOf, mention, quote, UsageError } from '../../errors.js';

export type OptionValue = string | number | boolean | undefined;

/** An option is declared once. Its flag, help, validation and wire form follow from this. */
export interface Option<T extends OptionValue = OptionValue> {
  readonly kind: 'choice' | 'number' | 'switch';
  readonly help: string;
  /** What a valid value is, to follow "must be". */
  readonly expected: string;
  readonly default: T;
  /** Stands for the value in help, as in `--seed <n>`. */
  readonly placeholder?: string;
  readonly choices?: readonly string[];
  /** Reads a flag's text or a JSON value. Undefined means that it is not valid. */
  readonly read: (value: unknown) => T | undefined;
}

export type OptionTable = Readonly<Record<string, Option>>;
export type ValuesOf<Table extends OptionTable> = {
  readonly [Name in keyof Table]: Table[Name]['default'];
};

/** The flag that puts a switch in `state`. */
export function switchFlagOf(name: string, state: boolean): string {
  return state ? flagOf(name) : flagOf(name).replace('--', '--no-');
}

export function parseOption<T extends OptionValue>(
  name: string,
  option: Option<T>,
  value: unknown,
): T {
  if (value === undefined) return option.default;
  const parsed = option.read(value);
  if (parsed !== undefined) return parsed;
  const given = typeof value === 'string' ? value : JSON.stringify(value);
  throw new UsageError(`${mention(name)} must be ${option.expected}, not ${quote(given)}`);
}

/** Checks `given` against a table, and fills in its defaults. */
export function parseOptions<Table extends OptionTable>(
  table: Table,
  given: Readonly<Record<string, unknown>>,
): ValuesOf<Table> {
  const unknown = Object.keys(given).find(
    (name) => given[name] !== undefined && !Object.hasOwn(table, name),
  );
  if (unknown !== undefined) throw new UsageError(`there is no option named ${unknown}`);
  const values = Object.entries(table).map(([name, option]) => [
    name,
    parseOption(name, option, given[name]),
  ]);
  return Object.fromEntries(values) as ValuesOf<Table>;
}

export function noEffectWarning(name: string): string {
  return `${mention(name)} has no effect with these options`;
}

export function choiceOption<const T extends string>(
  help: string,
  choices: readonly T[],
  byDefault: NoInfer<T>,
): Option<T> {
  return {
    kind: 'choice',
    help,
    expected: choices.length === 1 ? choices[0] : `one of ${choices.join(', ')}`,
    default: byDefault,
    placeholder: 'name',
    choices,
    read: (value) =>
      choices.find((choice) => choice === (typeof value === 'number' ? String(value) : value)),
  };
}

export interface Range {
  readonly expected: string;
  readonly holds: (value: number) => boolean;
  readonly placeholder?: string;
}

export const ANY_NUMBER: Range = { expected: 'a number', holds: () => true };
export const NOT_NEGATIVE: Range = { expected: 'a number, 0 or more', holds: (x) => x >= 0 };

export function between(least: number, greatest: number): Range {
  return {
    expected: `a number from ${least} to ${greatest}`,
    holds: (x) => x >= least && x <= greatest,
  };
}

export function wholeNumbers(least: number, greatest: number): Range {
  return {
    expected: `a whole number from ${least} to ${greatest}`,
    holds: (x) => Number.isInteger(x) && x >= least && x <= greatest,
    placeholder: 'n',
  };
}

export function numberOption<T extends number | undefined>(
  help: string,
  range: Range,
  byDefault: T,
): Option<T | number> {
  return {
    kind: 'number',
    help,
    expected: range.expected,
    default: byDefault,
    placeholder: range.placeholder ?? 'x',
    read: (value) => readNumber(value, range),
  };
}

export function readNumber(value: unknown, range: Range): number | undefined {
  const isDecimal =
    typeof value === 'string' && /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i.test(value);
  const number = isDecimal ? Number(value) : value;
  const valid = typeof number === 'number' && Number.isFinite(number) && range.holds(number);
  return valid ? number : undefined;
}

/** A switch that is on by default gets a `--no-` flag, and `help` describes that flag. */
export function switchOption(help: string, byDefault: boolean): Option<boolean> {
  return {
    kind: 'switch',
    help,
    expected: 'true or false',
    default: byDefault,
    read: (value) => [true, false].find((state) => value === state || value === String(state)),
  };
}

export function withDefault<T extends OptionValue>(
  option: Option<T>,
  value: NoInfer<T>,
): Option<T> {
  return { ...option, default: value };
}

export function withoutDefault<T extends OptionValue>(option: Option<T>): Option<T | undefined> {
  return { ...option, default: undefined };
}
