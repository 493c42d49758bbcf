import { Option, type Command } from 'commander';
import type { TrainerHooks } from '../src/aligner/trainer.js';
import { UsageError } from '../src/errors.js';
import { openOutput, withOutput } from '../src/runtime/files/output.js';
import { refuseOverwrite } from '../src/runtime/files/overwrite.js';
import { formatLinks } from '../src/text/links/format.js';
import { addClientFlags, type ClientFlags } from './cluster-flags.js';
import { outputFlag, QUIET_FLAG } from './flags.js';
import { Progress } from './progress.js';

interface Flags extends ClientFlags {
  output: string;
  save?: string;
  out?: string;
  quiet?: boolean;
}

export function define(command: Command): void {
  command
    .description('wait for a run on a cluster, and write its results')
    .argument('<run>', "the run's id or name")
    .addOption(outputFlag('the links'))
    .option('--save <model>', 'also write the model, if the run began with --detach or --save')
    .addOption(
      new Option('--out <dir>', "write a study's whole folder").conflicts(['output', 'save']),
    )
    .option(...QUIET_FLAG);
  addClientFlags(command);
  command.action((run: string, flags: Flags) =>
    flags.out === undefined ? fetchRun(run, flags) : fetchFolder(run, flags.out, flags),
  );
}

async function fetchFolder(run: string, out: string, flags: Flags): Promise<void> {
  const { clientFor } = await import('./cluster-access.js');
  const { fetchStudy } = await import('../coordinator/client/cluster-host.js');
  const { printSummary, refuseFailures } = await import('./sweep-summary.js');
  const progress = await Progress.create(flags.quiet);
  const client = await clientFor(flags, (message) => progress.warn(message));
  const status = await client.statusOf(run);
  if (!status.study) throw new UsageError(`run ${run} is no sweep; -o and --save get its results`);
  const summary = await fetchStudy(client, status, out, progress).finally(() => progress.stop());
  if (!summary) return;
  await printSummary(summary);
  refuseFailures([summary]);
}

async function fetchRun(named: string, flags: Flags): Promise<void> {
  const { clientFor } = await import('./cluster-access.js');
  const { follow } = await import('../coordinator/client/follow.js');
  const { writeModel } = await import('../src/aligner/model-file.js');
  refuseOverwrite([], [flags.output, flags.save]);
  const saved = flags.save === undefined ? undefined : await openOutput(flags.save);
  const progress = await Progress.create(flags.quiet);
  const hooks: TrainerHooks = {
    onPhase: (phase) => progress.enter(phase),
    onMeasurements: (measurements) => progress.measured(measurements),
    onModel: saved && ((model) => writeModel(model, saved)),
  };
  try {
    await withOutput(flags.output, async (output) => {
      const client = await clientFor(flags, (message) => progress.warn(message));
      const { run, linksInPlace, study } = await client.statusOf(named);
      if (study) hooks.onProgress = (updates, planned) => progress.advance(updates, planned);
      if (linksInPlace && flags.output !== '-') {
        throw new UsageError(
          `the workers write the links of run ${run} to its --out-dir; leave out -o`,
        );
      }
      for await (const links of follow(client, run, hooks, progress)) {
        progress.stop();
        await output.write(formatLinks(links));
      }
      await saved?.commit();
    });
  } finally {
    progress.stop();
    await saved?.discard();
  }
}
