import type { Priors } from '../../../training/priors.js';
import type { Splitting } from '../../../training/trained-model.js';
import type { Measurement } from '../../../training/run.js';
import type { Gold } from '../../../text/links/gold-lines.js';
import type { ModelOptions } from '../../../training/model.js';

export const METRICS = ['aer', 'f'] as const;
export type Metric = (typeof METRICS)[number];

const GOLD_ROLES = ['dev', 'test'] as const;
export type GoldRole = (typeof GOLD_ROLES)[number];

/** With the corpus, it decides every score and every choice of a sweep. */
export interface SweepPlan extends Pick<Priors, 'dictionary' | 'learnFrom'> {
  readonly runs: readonly ModelOptions[];
  /** Runs are chosen on `dev`. `test` is only reported. */
  readonly dev?: Gold;
  readonly test?: Gold;
  readonly metric: Metric;
  /** The iteration after which the worse half of the runs first stops. */
  readonly halving?: number;
  readonly saveBest?: boolean;
  /** For the winner's model to remember. */
  readonly tokenizing?: Splitting;
  /** Missing in plans that an earlier release stored. */
  readonly about?: About;
}

/** What it takes to report a sweep without its files. */
export interface About {
  readonly name?: string;
  readonly corpusName: string;
  readonly pairs: number;
  /** The flags of `align` that name the files, and say how to read them. */
  readonly words: readonly string[];
  readonly identity: Identity;
}

/** Hashes of the text, of the gold and the dictionary, and of the partitions' sizes. */
export type Identity = Record<'corpus' | 'gold' | 'partitions', string>;

/** How far a run came. Its measurements' scores follow `goldRoles`. */
export interface RunResult {
  readonly options: ModelOptions;
  /** `stopped` is by halving. */
  readonly state: 'done' | 'stopped' | 'failed';
  readonly error?: string;
  /** For each iteration, a measurement of each direction. */
  readonly history: readonly (readonly Measurement[])[];
}

export function goldRoles(plan: SweepPlan): GoldRole[] {
  return GOLD_ROLES.filter((role) => plan[role]);
}

export function goldsOf(plan: SweepPlan): Gold[] {
  return GOLD_ROLES.flatMap((role) => plan[role] ?? []);
}

export function priorsOf({ dictionary, learnFrom }: SweepPlan): Priors {
  return { dictionary, learnFrom };
}
