import { Option, type Command } from 'commander';
import type { AlignOptions } from '../src/library/aligner.js';
import { applyFiles, type ApplyRequest } from '../src/commands/apply-files.js';
import { pathsOf } from '../src/text/corpus/corpus-text.js';
import { shardsOf } from '../src/text/corpus/shards.js';
import { tokenizingOf } from '../src/text/corpus/tokenize.js';
import { warnOfOtherIcu } from '../src/training/trained-model.js';
import { checkEncoder } from '../src/encoder/choice.js';
import { refuseOverwrite } from '../src/runtime/files/overwrite.js';
import { linkPaths, type LinksTarget } from '../src/text/links/link-outputs.js';
import { optionsFor } from '../src/models/registry.js';
import { encoderFor } from '../src/aligner/align-encoded.js';
import { formatFor, type FormatChoice } from '../src/aligner/link-text.js';
import { readModel } from '../src/aligner/model-file.js';
import {
  addAccessFlags,
  priorityOption,
  type AccessFlags,
  type ClientFlags,
} from './cluster-flags.js';
import { addPositionFlags, addTextFlags, corpusFiles, type CorpusFlags } from './corpus-flags.js';
import {
  addFormatFlags,
  addLinkFlags,
  ENCODER_FLAG,
  QUIET_FLAG,
  refuseLoneFlags,
  SAVE_TOKENS_FLAG,
  THREADS_FLAG,
} from './flags.js';
import type { Progress } from './progress.js';
import { CLUSTER_NEEDED, inPlaceFlag } from './where.js';
import { withProgress } from './with-progress.js';

interface Flags extends CorpusFlags, AlignOptions, LinksTarget, AccessFlags, FormatChoice {
  saveTokens?: string;
  quiet?: boolean;
  cluster?: string;
  inPlace?: boolean;
}

export function define(command: Command): void {
  command
    .description('align new text with a saved model, as a stream')
    .argument('<model>', 'a file from align --save');
  addTextFlags(command);
  addPositionFlags(command);
  const cluster = new Option('--cluster <host:port>', "align on this coordinator's workers");
  addFormatFlags(addLinkFlags(command.optionsGroup('Results:')))
    .option(...SAVE_TOKENS_FLAG)
    .option(...QUIET_FLAG)
    .optionsGroup('Decoding (default: as trained):')
    .option('--direction <name>', 'forward, reverse or both')
    .option('--symmetrize <name>', 'how both directions are merged, as in align')
    .option('--threshold <x>', '[joint] the mean posterior that a link must pass')
    .option(...ENCODER_FLAG)
    .optionsGroup('Where it runs:')
    .option(...THREADS_FLAG)
    .addOption(cluster.conflicts('threads'))
    .addOption(inPlaceFlag())
    .addOption(priorityOption())
    .hook('preAction', () => {
      refuseLoneFlags(command, { ...CLUSTER_NEEDED, inPlace: 'cluster' });
      refuseLoneFlags(command, { inPlace: 'outDir' });
    })
    .action(apply);
  addAccessFlags(command, 'client');
}

async function apply(modelPath: string, flags: Flags): Promise<void> {
  const { direction, symmetrize, threshold, cluster } = flags;
  const text = corpusFiles(flags);
  await withProgress(flags, (listeners, progress) => {
    const { onWarning } = listeners;
    const request: ApplyRequest = {
      ...flags,
      ...listeners,
      text,
      modelPath,
      async readModel() {
        const model = await readModel(modelPath);
        // Without a cluster, alignStream warns.
        if (cluster !== undefined) warnOfOtherIcu(model, tokenizingOf(flags, model), onWarning);
        const choosing = { ...progress.forEncoder(pathsOf(text)), isRemote: cluster !== undefined };
        const encoder = await encoderFor(model.options, { ...flags, ...choosing });
        checkEncoder(model, encoder);
        return {
          ...model,
          encoder,
          options: optionsFor({ direction, symmetrize, threshold }, model.options, onWarning),
        };
      },
    };
    if (cluster === undefined) return applyFiles(request);
    return onCluster(request, { ...flags, cluster }, progress);
  });
}

async function onCluster(
  request: ApplyRequest,
  flags: Flags & ClientFlags,
  progress: Progress,
): Promise<void> {
  const { reachCluster } = await import('./cluster-access.js');
  const { applyInPlace, clusterApplier } = await import('../coordinator/client/cluster-applier.js');
  const { inPlaceOf } = await import('../coordinator/client/in-place.js');
  const client = await reachCluster(flags, progress);
  if (!flags.inPlace) return applyFiles({ ...request, applier: clusterApplier(client, progress) });

  const { text, scores = false } = request;
  const paths = linkPaths(shardsOf(text), request);
  refuseOverwrite([request.modelPath, ...pathsOf(text)], paths);
  const model = await request.readModel();
  const tokenizing = tokenizingOf(request, model);
  const {
    shards,
    reading,
    linkPaths: absolute = [],
  } = inPlaceOf(text, { ...request, ...tokenizing }, paths);
  const lines = formatFor(request, tokenizing, model.options.direction);
  const inPlace = { shards, reading, linkPaths: absolute, lines };
  await applyInPlace(client, { apply: model, scores, inPlace }, progress, request.onPhase);
}
