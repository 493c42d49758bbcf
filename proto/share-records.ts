// The records of a task: what the coordinator asks of one share, and what the worker answers.
import type { Arrays } from '../src/arrays/arrays.js';
import type { Pass, PassTable, SumPass, Totals } from '../src/engine/engine.js';
import type { PartialSum } from '../src/engine/exact-sum.js';
import type { Grids } from '../src/engine/totals.js';
import type { Inventory, Numbering } from '../src/table/layout.js';
import type { TableShape } from '../src/table/shape.js';

/** A block travels as its id, and the worker fetches it if it must. */
export type SentNumbering = Omit<Numbering, 'forms'> & { forms: string };

/** The part of a table that a share needs. It has a shape only if that is not all the share's pairs. */
export type SentTable = Pick<PassTable, 'byEntry' | 'whole'> & {
  numbering: SentNumbering;
  shape?: TableShape;
};

export type Sent<P extends Pass> = Omit<P, 'tables'> & { tables: SentTable[] };

type Question =
  | { kind: 'index'; numbering: SentNumbering }
  | { kind: 'sum'; pass: Sent<SumPass>; grids: Grids }
  | { kind: 'map'; pass: Sent<Pass> };

/** What `FetchInputs` sends. Each pass has a `version` of its own, which names the tables as they are. */
export type Inputs = Question & { version: number };

/** Comes while the worker computes, for each partition that is done. A `map` has its result. */
export interface Progress {
  done: true;
  result?: Arrays;
}

/** The last record. It names what it is the answer to, and nothing counts without it. */
export interface Answer {
  version: number;
  partitions: string[];
  busySeconds: number;
  inventory?: Inventory;
  totals?: Totals<PartialSum>;
}
