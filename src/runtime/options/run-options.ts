// Options of how a run is carried out, which are no part of a model.
import { numberOption, wholeNumbers } from './option.js';

export const THREADS = numberOption(
  'threads to use (default: all cores)',
  wholeNumbers(1, 1024),
  undefined,
);

export const PARTITION_CELLS = numberOption(
  'the size of a unit of work, in source tokens × target tokens',
  wholeNumbers(1, 2 ** 25),
  undefined,
);
