import type { Command } from 'commander';
import type { ClusterClient } from '../coordinator/client/cluster-client.js';
import type { ClusterStatus, RunStatus } from '../proto/generated.js';
import { plural } from '../src/errors.js';
import { addClientFlags, type ClientFlags } from './cluster-flags.js';

export function define(command: Command): void {
  command
    .description("list a cluster's runs and workers, or describe one run")
    .argument('[run]', "a run's id")
    .option('--json', 'print one JSON object');
  addClientFlags(command);
  command.action(async (run: string | undefined, flags: ClientFlags & { json?: boolean }) => {
    const { withClient } = await import('./cluster-access.js');
    const report = await withClient(flags, (client) => statusOf(client, run));
    const runs = report.runs.map((status) => ({ ...status, options: optionsOf(status) }));
    if (flags.json) console.log(JSON.stringify(run === undefined ? { ...report, runs } : runs[0]));
    else console.log((run === undefined ? describeCluster : describeRun)(report).join('\n'));
  });
}

async function statusOf(client: ClusterClient, run?: string): Promise<ClusterStatus> {
  const cluster = await client.status();
  if (run === undefined) return cluster;
  for await (const { status } of client.watch(run)) return { ...cluster, runs: [status] };
  return cluster;
}

function optionsOf({ options }: RunStatus): Record<string, string | number | boolean> {
  return JSON.parse(options) as Record<string, string | number | boolean>;
}

function describeCluster({ runs, workers, redisConnected }: ClusterStatus): string[] {
  const workerRows = workers.map(({ address, state, threads, tasksDone }) => [
    ...[address, state],
    ...[threads, tasksDone].map(String),
  ]);
  return [
    ...(runs.length > 0 ? runTable(runs) : ['no runs']),
    '',
    ...(workers.length > 0
      ? table(['WORKER', 'STATE', 'THREADS', 'TASKS DONE'], workerRows)
      : ['no workers']),
    ...(redisConnected ? [] : ['', 'the coordinator cannot reach Redis']),
  ];
}

function describeRun({ runs }: ClusterStatus): string[] {
  const options = Object.entries(optionsOf(runs[0])).map(
    ([name, value]) => `${name}=${String(value)}`,
  );
  const warnings = runs[0].warnings.map((warning) => `warning: ${warning}`);
  return [...runTable(runs), '', `options: ${options.join(' ')}`, ...warnings];
}

function runTable(runs: RunStatus[]): string[] {
  const rows = runs.map((run) => [
    run.run,
    run.state,
    (run.study && `${run.study} of `) + String(optionsOf(run).model),
    plural(run.pairs, 'pair'),
    run.plannedUpdates > 0 ? `${Math.floor(run.updates)} of ${run.plannedUpdates}` : '-',
    run.waitingFor ? `waiting for ${run.waitingFor}` : run.error.split('\n')[0],
  ]);
  return table(['RUN', 'STATE', 'MODEL', 'CORPUS', 'ITERATION', 'NOTE'], rows);
}

function table(head: string[], rows: string[][]): string[] {
  const all = [head, ...rows];
  const widths = head.map((_, k) => Math.max(...all.map((row) => row[k].length)));
  return all.map((row) =>
    row
      .map((cell, k) => cell.padEnd(widths[k]))
      .join('  ')
      .trimEnd(),
  );
}
