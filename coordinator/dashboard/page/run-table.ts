import type { RunStatus } from '../../../proto/generated.js';
import { durationOf, progressOf, scoreOf, titleOf } from './describe-run.js';
import { element, stateLabel, table, type Content, type Row } from './elements.js';

const HEAD = ['Run', 'State', 'Model', 'Corpus', 'Iteration', 'Score', 'Time', 'Note', ''];

export function runTable(runs: RunStatus[], shown?: RunStatus): Node {
  const rows = runs.map((run) => runRow(run, run === shown));
  return table(HEAD, rows, 'No runs. Start one with lexalign align --cluster.');
}

export function optionsOf({ options }: RunStatus): Record<string, string> {
  return JSON.parse(options) as Record<string, string>;
}

function runRow(run: RunStatus, isShown: boolean): Row {
  const { iterations, plannedIterations: max, state } = run;
  const link = element('a', { href: `#${run.run}`, ariaCurrent: isShown ? 'true' : null }, run.run);
  const bar = element('progress', { max: max || 1, value: state === 'done' ? max : iterations });
  const submitted = `submitted ${new Date(run.submittedMs).toLocaleString()}`;
  const cells = [
    lines(run.name, link),
    stateLabel(state),
    (run.study && `${run.study} of `) + optionsOf(run).model,
    lines(run.corpusName, `${run.pairs.toLocaleString('en')} pairs`),
    element('span', {}, max > 0 ? bar : '', progressOf(run)),
    scoreOf(run),
    element('span', { title: submitted }, durationOf(run)),
    noteOf(run),
    actionFor(run),
  ];
  return { id: `run-${run.run}`, cells };
}

function lines(name: string, detail: Content): Node {
  return element('span', {}, name && element('bdi', { className: 'name' }, name), detail);
}

function noteOf({ waitingFor, error, warnings, state, note }: RunStatus): string {
  if (waitingFor) return `waiting for ${waitingFor}`;
  return error || (warnings.at(-1) ?? (state === 'running' ? note : ''));
}

function actionFor({ run, name, state, study }: RunStatus): Content {
  if (state === 'queued' || state === 'running')
    return element(
      'button',
      { value: run, ariaLabel: `Cancel ${titleOf({ run, name })}` },
      'Cancel',
    );
  return study && state === 'done' ? element('a', { href: `report?run=${run}` }, 'Report') : '';
}
