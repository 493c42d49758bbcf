// Flags that the cluster's commands share. This file loads none of the cluster's packages.
import { Option } from 'commander';
import { NOT_NEGATIVE, numberOption, parseOption } from '../src/models/option.js';

export const DEFAULT_CHECKPOINT_SECONDS = 60;

/** A parser for a flag that takes a number, 0 or more. */
export function amount(name: string): (text: string) => number {
  return (text) => parseOption(name, numberOption('', NOT_NEGATIVE, 0), text);
}

export function checkpointEveryOption(): Option {
  const help = `the least time between checkpoints (default: ${DEFAULT_CHECKPOINT_SECONDS})`;
  return new Option('--checkpoint-every <seconds>', help).argParser(amount('checkpointEvery'));
}
