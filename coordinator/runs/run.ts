import { rm, stat } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { z } from 'zod';
import type { RunStatus } from '../../proto/generated.js';
import type { Job } from '../../proto/jobs.js';
import { lastCheckpoint } from '../../src/checkpoints/checkpoints.js';
import { spell } from '../../src/errors.js';
import type { Phase } from '../../src/runtime/files/progress.js';
import { makeFolder, removeDrafts } from '../../src/runtime/records/folder.js';
import { readRecord, writeWhole, type Fence } from '../../src/runtime/records/record-file.js';
import { encodeRecord } from '../../src/runtime/records/record.js';
import { commonFolder } from '../../src/text/links/link-outputs.js';
import type { Settings } from '../../src/tools/studies/settings.js';
import type { CurvePoint, LiveStanding } from '../../src/tools/studies/study.js';
import type { Measurement, TrainingSpec } from '../../src/training/run.js';
import { CORPUS_NAME } from '../storage/corpus-files.js';
import { readJson, writeJson } from '../storage/data-folder.js';
import type { StudySpec } from '../studies/check-study.js';
import type { Needs } from '../workers/task.js';
import { CrashRecord } from './crash-record.js';
import { hasEnded, RUN_STATES, type RunState } from './run-state.js';
import type { Workload } from './workload.js';

const MAX_WARNINGS = 20;
/** This file of a run's folder is there while the run has the lock of its `--out-dir`. */
export const HOLDS_OUT_DIR = 'holds-out-dir.json';

const FACTS = z.object({
  corpus: z.string().regex(CORPUS_NAME),
  pairs: z.number(),
  name: z.string().default(''),
  corpusName: z.string().default(''),
  bestAer: z.number().optional(),
  bestF: z.number().optional(),
  options: z.record(z.string(), z.unknown()),
  state: z.enum(RUN_STATES),
  error: z.string().default(''),
  warnings: z.array(z.string()).default([]),
  iterations: z.number().default(0),
  plannedIterations: z.number().default(0),
  /** What each step so far measured. Until the run ends, its checkpoints keep this. */
  history: z.array(z.array(z.custom<Measurement>())).default([]),
  /** Whether it applies a saved model, and what the workers do with the files themselves. */
  applies: z.boolean().default(false),
  inPlace: z.enum(['read', 'write']).optional(),
  /** In place: the client's ICU if the text is raw, and the folder that gets the links. */
  icu: z.string().optional(),
  outDir: z.string().optional(),
  /** These three are for a run that is a whole study. */
  study: z.string().default(''),
  note: z.string().default(''),
  curves: z.array(z.custom<CurvePoint>()).default([]),
  priority: z.int().default(0),
  /** Its `Workload`. */
  isShort: z.boolean().default(false),
  partitions: z.int().default(1),
  trainings: z.int().default(1),
  /** The bytes of each of its results, once it is done. Releases up to 0.3.0 did not keep them. */
  sizes: z.record(z.string(), z.int()).optional(),
  submittedMs: z.number(),
  endedMs: z.number().optional(),
});
type Facts = z.infer<typeof FACTS>;

export interface Submission extends Partial<Workload> {
  spec: TrainingSpec | StudySpec | Job;
  options: Settings;
  corpus: string;
  pairs: number;
  priority?: number;
  name?: string;
  corpusName?: string;
}

export function outDirOf(spec: Submission['spec']): string | undefined {
  const linkPaths = 'inPlace' in spec ? spec.inPlace?.linkPaths : undefined;
  return linkPaths && commonFolder(linkPaths);
}

/** One run's folder, and what is known of the run. It is stored when submitted and when ended. */
export class Run {
  readonly id: string;
  /** Set while the run is a sweep under way. */
  standing?: LiveStanding;
  /** Set from the moment that its end is being stored. */
  ending?: Promise<void>;
  readonly crashRecord: CrashRecord;
  /** The step that its job in the queue names, and whether that is being carried out. */
  nextStep = 0;
  isStepping = false;
  /** How long its steps have taken since the coordinator started. */
  servedMs = 0;
  /** Its passes under way that need workers with an encoder. */
  encodingPasses = 0;

  private phase: Phase = { name: '', pairs: 0 };
  private onAdvance = (): void => undefined;
  /** Resolves when the run next reports progress. */
  advanced = this.nextAdvance();

  private constructor(
    readonly folder: string,
    readonly fence: Fence,
    readonly facts: Facts,
  ) {
    this.id = basename(folder);
    this.crashRecord = new CrashRecord(this.pathOf('crashes.json'));
  }

  static async create(folder: string, fence: Fence, { spec, ...given }: Submission): Promise<Run> {
    const study = 'study' in spec ? spec.study : '';
    const place = 'inPlace' in spec ? spec.inPlace : undefined;
    const kind = {
      study,
      applies: 'apply' in spec,
      inPlace: place && (place.linkPaths ? 'write' : 'read'),
      icu: place?.reading.icu,
      outDir: outDirOf(spec),
    };
    const facts = FACTS.parse({ ...given, ...kind, state: 'queued', submittedMs: Date.now() });
    const run = new Run(folder, fence, facts);
    await makeFolder(folder);
    await writeWhole(run.pathOf('job'), encodeRecord(spec), fence);
    await writeJson(run.pathOf('run.json'), facts, fence);
    return run;
  }

  /** Undefined, and removed, if it was never wholly submitted. */
  static async load(folder: string, fence: Fence): Promise<Run | undefined> {
    const facts = await readJson(join(folder, 'run.json'), FACTS);
    await (facts ? removeDrafts(folder) : rm(folder, { recursive: true }));
    const run = facts && new Run(folder, fence, facts);
    if (run && !run.hasEnded) run.nextStep = (await lastCheckpoint(folder)).steps;
    return run;
  }

  /** The same run, queued again. */
  async again(): Promise<Run> {
    const fresh = {
      state: 'queued',
      error: '',
      warnings: [],
      history: [],
      endedMs: undefined,
      bestAer: undefined,
      bestF: undefined,
    };
    await writeJson(this.pathOf('run.json'), { ...this.facts, ...fresh }, this.fence);
    await rm(this.pathOf(HOLDS_OUT_DIR), { force: true });
    this.crashRecord.clear();
    return (await Run.load(this.folder, this.fence)) as Run;
  }

  /** Whether it has ended, or is about to. */
  get isOver(): boolean {
    return this.hasEnded || this.ending !== undefined;
  }

  /** What its workers must have. */
  get needs(): Needs {
    const { inPlace, icu } = this.facts;
    return { needsRoot: inPlace !== undefined, icu, encodes: this.encodingPasses > 0 };
  }

  /** The iterations that are complete. */
  get iterations(): number {
    return Math.floor(this.facts.iterations);
  }

  get hasEnded(): boolean {
    return hasEnded(this.facts.state);
  }

  /** A study's id follows from its plan, so submitting it again is the way to try it again. */
  get canBeTakenUp(): boolean {
    const { study, state, warnings } = this.facts;
    return study !== '' && this.hasEnded && (state !== 'done' || warnings.length > 0);
  }

  get curves(): CurvePoint[] {
    return this.standing?.curves() ?? this.facts.curves;
  }

  /** The AER of the links that the run would write now. A sweep that chooses by F has their F too. */
  get scores(): Pick<Facts, 'bestAer' | 'bestF'> {
    const { history, options, study, bestAer, bestF } = this.facts;
    if (this.standing) return { bestAer: this.standing.bestAer(), bestF: this.standing.bestF() };
    if (study) return { bestAer, bestF };
    const latest = history.at(-1)?.find(({ direction }) => direction === options.direction);
    return { bestAer: latest?.scores.at(0)?.aer };
  }

  pathOf(file: string): string {
    return join(this.folder, file);
  }

  readSpec(): Promise<unknown> {
    return readRecord(this.pathOf('job'), { shared: true });
  }

  warn(wording: string): void {
    const message = spell(wording, 'command');
    const { warnings } = this.facts;
    if (warnings.length < MAX_WARNINGS && !warnings.includes(message)) warnings.push(message);
  }

  advance(iterations: number, plannedIterations: number): void {
    Object.assign(this.facts, { iterations, plannedIterations });
    this.onAdvance();
    this.advanced = this.nextAdvance();
  }

  enter(phase: Phase): void {
    this.phase = phase;
    this.advance(this.facts.iterations, this.facts.plannedIterations);
  }

  private nextAdvance(): Promise<void> {
    return new Promise((resolve) => (this.onAdvance = resolve));
  }

  /** The first ending counts. If it cannot be stored, it holds until the coordinator restarts. */
  end(state: RunState, error = ''): Promise<void> {
    Object.assign(this.facts, { curves: this.curves, ...this.scores });
    this.standing = undefined;
    return (this.ending ??= this.storeEnd(state, error));
  }

  private async storeEnd(state: RunState, error: string): Promise<void> {
    const sizes = state === 'done' ? await resultSizes(this.folder) : undefined;
    const facts = { ...this.facts, state, error, sizes, endedMs: Date.now() };
    try {
      await writeJson(this.pathOf('run.json'), facts, this.fence);
    } catch (failure) {
      // A coordinator that has lost the data folder's lock must not tell clients that the run is over.
      await this.fence();
      Object.assign(this.facts, facts);
      throw failure;
    }
    Object.assign(this.facts, facts);
  }

  async remove(): Promise<void> {
    await this.fence();
    await rm(this.pathOf('run.json'), { force: true });
    await rm(this.folder, { recursive: true, force: true });
  }

  status(waitingFor: string): RunStatus {
    const { corpus, pairs, state, error, warnings, iterations, plannedIterations } = this.facts;
    const progress = { state, iterations, plannedIterations, waitingFor, warnings, error };
    const { options, submittedMs, endedMs = Date.now(), study, note, priority } = this.facts;
    const { bestAer, bestF } = this.scores;
    const { name, pairs: done, share = -1 } = this.hasEnded ? { name: '', pairs: 0 } : this.phase;
    return {
      run: this.id,
      corpus,
      pairs,
      options: JSON.stringify(options),
      submittedMs,
      study,
      note,
      priority,
      name: this.facts.name,
      corpusName: this.facts.corpusName,
      bestAer: bestAer ?? 0,
      hasBestAer: bestAer !== undefined,
      bestF: bestF ?? 0,
      hasBestF: bestF !== undefined,
      durationMs: Math.max(0, endedMs - submittedMs),
      ...progress,
      phase: name,
      phasePairs: Math.round(done),
      phaseShare: share,
      linksInPlace: this.facts.inPlace === 'write',
    };
  }
}

/** A result that is cut at the end of a record looks whole, so a run keeps the size of each. */
export const RESULT_FILES = ['links', 'model', 'result'];

async function resultSizes(folder: string): Promise<Record<string, number>> {
  const sizes: Record<string, number> = {};
  for (const file of RESULT_FILES) {
    const found = await stat(join(folder, file)).catch(() => undefined);
    if (found) sizes[file] = found.size;
  }
  return sizes;
}
