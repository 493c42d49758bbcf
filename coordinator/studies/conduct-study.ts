import { writeWhole } from '../../src/runtime/records/record-file.js';
import { encodeRecord } from '../../src/runtime/records/record.js';
import { writeLinksFile } from '../../src/tools/studies/links-file.js';
import type { Findings } from '../../src/tools/studies/optima/findings.js';
import { OPTIMA } from '../../src/tools/studies/optima/optima.js';
import { describeOptima } from '../../src/tools/studies/optima/summary.js';
import { RunSlots } from '../../src/tools/studies/run-slots.js';
import type { Outcome, StudyContext } from '../../src/tools/studies/study.js';
import { SWEEP } from '../../src/tools/studies/sweep/sweep.js';
import { ownTrainings } from '../../src/tools/studies/trainings.js';
import type { Assignment, Steps } from '../runs/assignment.js';
import type { Run } from '../runs/run.js';
import type { CorpusPlace } from '../workers/cluster-engine.js';
import { checkStudy } from './check-study.js';
import { ClusterTrainings } from './cluster-trainings.js';

/** The record in a finished study's `result` file. */
export interface StoredResult<Result = unknown> {
  result: Result;
  hasLinks: boolean;
  hasModel?: boolean;
}

/** Goes on with a study from what its run's folder holds, and writes the results there. */
export function conductStudy(
  assignment: Assignment,
  place: CorpusPlace,
  all: readonly Run[],
): Steps {
  const { run } = assignment;
  const others = all.filter(
    ({ id, facts }) =>
      id !== run.id && facts.study === run.facts.study && facts.corpus === run.facts.corpus,
  );
  return inTurns((inTurn) => study(assignment, place, others, inTurn));
}

async function study(
  assignment: Assignment,
  place: CorpusPlace,
  others: readonly Run[],
  inTurn: StudyContext['inTurn'],
): Promise<void> {
  const { run, indexed, settings, signal, memory, suspension } = assignment;
  const { checkpointSeconds, maxRuns } = settings;
  // The check also gives their defaults to options that came after the study was stored.
  const { spec } = checkStudy(await run.readSpec(), indexed.corpus);
  const slots = new RunSlots(maxRuns, memory.claim.budget.bytes, memory);
  const trainings = new ClusterTrainings(assignment, place, ownTrainings(indexed, slots, signal));
  const context: StudyContext = {
    indexed,
    signal,
    slots,
    trainings,
    storage: {
      folder: run.pathOf('state'),
      checkpointSeconds,
      suspension,
      fence: run.fence,
      others: others.map((other) => other.pathOf('state')),
    },
    listener: {
      note: (note) => void (run.facts.note = note),
      warn: (message) => run.warn(message),
      advance: (updates, planned) => run.advance(updates, planned),
    },
    showStanding: (standing) => void (run.standing = standing),
    inTurn,
  };
  const outcome: Promise<Outcome<unknown>> =
    spec.study === 'sweep' ? SWEEP.conduct(context, spec.plan) : OPTIMA.conduct(context, spec.plan);
  const { result, links, model } = await outcome.finally(() => trainings.close());
  if (links) await writeLinksFile(run.pathOf('links'), links, run.fence);
  if (model) await writeWhole(run.pathOf('model'), encodeRecord(model), run.fence);
  if (spec.study === 'optima') run.facts.note = describeOptima(result as Findings);
  const stored: StoredResult = {
    result,
    hasLinks: links !== undefined,
    hasModel: model !== undefined,
  };
  await writeWhole(run.pathOf('result'), encodeRecord(stored), run.fence);
}

type InTurn = <T>(step: () => Promise<T>) => Promise<T>;

/**
 * Cuts a study into steps. Each lasts for one iteration of every training that is ready or under way.
 * Meanwhile the others go on as they become ready, so a worker does not wait for a slower one.
 */
export async function* inTurns(study: (inTurn: InTurn) => Promise<void>): Steps {
  const waiting: { take: () => Promise<void>; refuse: (error: Error) => void }[] = [];
  const underWay = new Set<Promise<void>>();
  const takeWaiting = (): void => {
    for (const { take } of waiting.splice(0)) {
      const taken: Promise<void> = take().then(() => void underWay.delete(taken));
      underWay.add(taken);
    }
  };
  const state = { isOver: false, wake: (): void => undefined };
  const inTurn: InTurn = (step) =>
    new Promise((resolve, refuse) => {
      if (state.isOver) throw new Error('the study is over');
      waiting.push({ take: () => step().then(resolve, refuse), refuse });
      state.wake();
    });
  const ended = study(inTurn).finally(() => {
    state.isOver = true;
    state.wake();
  });
  const settled = ended.catch(() => undefined);
  try {
    for (;;) {
      if (waiting.length + underWay.size === 0 && !state.isOver)
        await new Promise<void>((resolve) => (state.wake = resolve));
      if (state.isOver) break;
      takeWaiting();
      state.wake = takeWaiting;
      await Promise.all(underWay);
      state.wake = () => undefined;
      yield;
    }
    await ended;
  } finally {
    state.isOver = true;
    for (const { refuse } of waiting) refuse(new Error('the study is over'));
    await settled;
  }
}
