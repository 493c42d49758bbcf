import type { Command } from 'commander';
import { durationOf, progressOf, scoreOf } from '../coordinator/dashboard/page/describe-run.js';
import type { ClusterStatus, RunStatus } from '../proto/generated.js';
import { plural } from '../src/errors.js';
import { formatBytes } from '../src/runtime/files/byte-size.js';
import { formatTable } from '../src/tools/studies/text-table.js';
import { addClientFlags, type ClientFlags } from './cluster-flags.js';
import { print } from './print.js';

type Run = Omit<RunStatus, 'options'> & { options: Record<string, string | number | boolean> };
type Cluster = Omit<ClusterStatus, 'runs'> & { runs: Run[] };

export function define(command: Command): void {
  command
    .description("list a cluster's runs and workers, or describe one run")
    .argument('[run]', "a run's id or name")
    .option('--json', 'print one JSON object');
  addClientFlags(command);
  command.action(async (id: string | undefined, flags: ClientFlags & { json?: boolean }) => {
    const { clientFor } = await import('./cluster-access.js');
    const client = await clientFor(flags);
    if (id === undefined) {
      const status = await client.status();
      const cluster = { ...status, runs: status.runs.map(withOptions) };
      await print([flags.json ? JSON.stringify(cluster) : describeCluster(cluster)]);
    } else {
      const run = withOptions(await client.statusOf(id));
      await print([flags.json ? JSON.stringify(run) : describeRun(run)]);
    }
  });
}

function withOptions(status: RunStatus): Run {
  return { ...status, options: JSON.parse(status.options) as Run['options'] };
}

function describeCluster(cluster: Cluster): string {
  const { runs, workers, redisConnected, memoryBytes, heldBytes } = cluster;
  const headers = ['WORKER', 'STATE', 'THREADS', 'TASKS DONE'];
  const rows = workers.map(({ address, state, threads, tasksDone }) =>
    [address, state, threads, tasksDone].map(String),
  );
  return [
    runs.length > 0 ? runTable(runs) : 'no runs',
    workers.length > 0 ? formatTable({ headers, rows }) : 'no workers',
    ...(heldBytes > 0
      ? [`runs hold ${formatBytes(heldBytes)} of ${formatBytes(memoryBytes)}`]
      : []),
    ...(redisConnected ? [] : ['the coordinator cannot use Redis']),
  ].join('\n\n');
}

function describeRun(run: Run): string {
  const options = Object.entries(run.options).map((option) => option.join('='));
  const warnings = run.warnings.map((warning) => `warning: ${warning}`);
  return [runTable([run]), '', `options: ${options.join(' ')}`, ...warnings].join('\n');
}

function runTable(runs: Run[]): string {
  const rows = runs.map((run) => [
    run.run,
    run.name || '–',
    run.state + (run.priority === 0 ? '' : `, priority ${run.priority}`),
    (run.study && `${run.study} of `) + String(run.options.model),
    [run.corpusName, plural(run.pairs, 'pair')].filter(Boolean).join(', '),
    progressOf(run),
    scoreOf(run),
    durationOf(run),
    run.waitingFor ? `waiting for ${run.waitingFor}` : run.error.split('\n')[0] || run.phase,
  ]);
  const headers = ['RUN', 'NAME', 'STATE', 'MODEL', 'CORPUS', 'ITERATION', 'SCORE', 'TIME', 'NOTE'];
  return formatTable({ headers, rows });
}
