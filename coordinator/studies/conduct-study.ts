import { writeWhole } from '../../src/checkpoints/record-file.js';
import { encodeRecord } from '../../src/checkpoints/record.js';
import { writeLinksFile } from '../../src/studies/links-file.js';
import type { Findings } from '../../src/studies/optima/findings.js';
import { describeOptima } from '../../src/studies/optima/summary.js';
import { OPTIMA } from '../../src/studies/optima/optima.js';
import { RunSlots } from '../../src/studies/run-slots.js';
import type { StudyContext, Outcome } from '../../src/studies/study.js';
import { SWEEP } from '../../src/studies/sweep/sweep.js';
import type { Assignment, Steps } from '../runs/assignment.js';
import type { Run } from '../runs/run.js';
import { checkStudy } from './check-study.js';
import { inTurns } from './turns.js';

/** The record in a finished study's `result` file. */
export interface StoredResult<Result = unknown> {
  result: Result;
  hasLinks: boolean;
  hasModel?: boolean;
}

/** Goes on with a study from what its run's folder holds, and writes the results there. */
export function conductStudy(assignment: Assignment, all: readonly Run[]): Steps {
  const { run } = assignment;
  const others = all.filter(
    ({ id, facts }) =>
      id !== run.id && facts.study === run.facts.study && facts.corpus === run.facts.corpus,
  );
  return inTurns((inTurn) => study(assignment, others, inTurn));
}

async function study(
  assignment: Assignment,
  others: readonly Run[],
  inTurn: StudyContext['inTurn'],
): Promise<void> {
  const { run, indexed, settings, signal, memory, suspension } = assignment;
  const { checkpointSeconds, maxRuns } = settings;
  // The check also gives their defaults to options that came after the study was stored.
  const { spec } = checkStudy(await run.readSpec(), indexed.corpus);
  const context: StudyContext = {
    indexed,
    signal,
    slots: new RunSlots(maxRuns, memory.claim.budget.bytes, memory),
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
  const { result, links, model }: Outcome<unknown> = await (spec.study === 'sweep'
    ? SWEEP.conduct(context, spec.plan)
    : OPTIMA.conduct(context, spec.plan));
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
