import { MOST_PRIORITY } from '../../proto/jobs.js';
import type { Log } from '../../proto/log.js';
import { Claim, type MemoryBudget } from '../memory/budget.js';
import type { Run } from '../runs/run.js';
import { OpenRun, type Conductor } from './open-run.js';

/** A run gives way to those that have had less after 1 minute of steps, 4 minutes, 16, and so on. */
const FIRST_TURN_MS = 60_000;
const TURN_GROWTH = 4;
const LAST_LEVEL = 15;

/**
 * A run's place in BullMQ's order, where the lowest goes first. It goes by `--priority`, and then by
 * the time that the run has had. In a tie, a run that is in memory goes first.
 */
export function placeOf({ facts, servedMs }: Run, isOpen: boolean): number {
  let level = facts.isShort ? 0 : 1;
  for (let ms = FIRST_TURN_MS; ms <= servedMs && level < LAST_LEVEL; ms *= TURN_GROWTH) level++;
  return 1 + 2 * ((MOST_PRIORITY - facts.priority) * (LAST_LEVEL + 1) + level) + Number(!isOpen);
}

/** A run that goes on alone after a crash still leaves room for short ones. */
const SUSPECT_SHARE = 15 / 16;
/** A run that found no room may grow further, so it waits for this many times what it asked for. */
const GROWTH = 1.5;
/** Less than this is not worth a collection. */
const LEAST_FREED_BYTES = 8e6;

interface Hooks {
  conduct: Conductor;
  freeMemory: () => Promise<void>;
  onRoom: () => void;
}

/** Decides which runs are in memory. They get the budget in the order of their places in the queue. */
export class Admission {
  /** By id, since a run that is tried again must wait for its earlier self to close. */
  private readonly open = new Map<string, OpenRun>();
  /** The runs that have asked for memory and not got it. */
  private readonly waiting = new Set<Run>();
  /** The memory that a run is known to need. It holds `until` the run has passed that iteration. */
  private readonly needs = new WeakMap<Run, { bytes: number; until: number }>();

  constructor(
    private readonly budget: MemoryBudget,
    private readonly hooks: Hooks,
    private readonly log: Log,
  ) {}

  get openRuns(): OpenRun[] {
    return [...this.open.values()].filter(({ closing }) => !closing);
  }

  isWaiting(run: Run): boolean {
    return this.waiting.has(run);
  }

  placeOf(run: Run): number {
    return placeOf(run, this.open.has(run.id));
  }

  /** Opens `run` for its next step. Resolves to undefined while other runs have the memory. */
  async admit(run: Run): Promise<OpenRun | undefined> {
    await this.open.get(run.id)?.closing;
    if (run.ending) return undefined;
    if (!this.open.has(run.id)) this.waiting.add(run);
    const entitled = this.entitled();
    // A run in mid-step is put away later, before its next step.
    const leaving = this.openRuns.filter(
      (each) => !entitled.has(each.run) && (each.run === run || !each.run.isStepping),
    );
    await Promise.all(leaving.map((each) => this.putAway(each)));
    const own = this.open.get(run.id);
    if (own) return own.closing ? undefined : own;
    const claim = new Claim(this.budget);
    if (!entitled.has(run) || !this.waiting.has(run) || !claim.resize(this.leastBytesOf(run)))
      return undefined;
    this.waiting.delete(run);
    const opened = new OpenRun(run, claim, this.hooks.conduct);
    this.open.set(run.id, opened);
    return opened;
  }

  /** After a step, gives back the memory that only the step needed. */
  settle({ run, memory }: OpenRun): void {
    if (run.iterations > (this.needs.get(run)?.until ?? -1)) this.needs.delete(run);
    const before = memory.claim.bytes;
    memory.settle(this.leastBytesOf(run));
    if (memory.claim.bytes < before && this.waiting.size > 0) this.hooks.onRoom();
  }

  /** Closes a run that could not have the `bytes` that it asked for, until there is room. */
  async postpone(open: OpenRun, bytes: number): Promise<void> {
    const { run } = open;
    this.log.info({ run: run.id, bytes }, 'a run waits for memory');
    this.needs.set(run, { bytes: GROWTH * bytes, until: run.iterations });
    this.waiting.add(run);
    await this.close(open);
  }

  /** For a run that is over. */
  async remove(run: Run): Promise<void> {
    const open = this.open.get(run.id);
    if (this.waiting.delete(run)) this.hooks.onRoom();
    if (open?.run === run) await this.close(open);
  }

  /** The runs that fit together, if each in turn takes what it needs. */
  private entitled(): Set<Run> {
    const all = [
      ...this.openRuns.map(({ run, memory }) => ({ run, bytes: memory.claim.bytes })),
      ...[...this.waiting].map((run) => ({ run, bytes: this.leastBytesOf(run) })),
    ].sort(
      ({ run: a }, { run: b }) =>
        this.placeOf(a) - this.placeOf(b) || a.facts.submittedMs - b.facts.submittedMs,
    );
    const entitled = new Set<Run>();
    let left = this.budget.bytes;
    for (const { run, bytes } of all) {
      if (bytes > left) continue;
      left -= bytes;
      entitled.add(run);
    }
    return entitled;
  }

  private leastBytesOf(run: Run): number {
    const { bytes } = this.budget;
    const alone = run.crashRecord.isSuspect ? SUSPECT_SHARE * bytes : 0;
    return Math.floor(Math.min(bytes, Math.max(alone, this.needs.get(run)?.bytes ?? 0)));
  }

  private putAway(open: OpenRun): Promise<void> {
    const { run, memory } = open;
    this.log.info({ run: run.id }, 'a run leaves its memory to another');
    this.needs.set(run, { bytes: memory.neededBytes, until: run.iterations });
    this.waiting.add(run);
    return this.close(open, open.suspend());
  }

  private close(open: OpenRun, after?: Promise<void>): Promise<void> {
    const close = async (): Promise<void> => {
      await after;
      await open.stop();
      const { claim } = open.memory;
      if (claim.bytes >= LEAST_FREED_BYTES) await this.hooks.freeMemory().catch(() => undefined);
      claim.close();
      this.open.delete(open.run.id);
      if (this.waiting.size > 0) this.hooks.onRoom();
    };
    return (open.closing ??= close());
  }
}
