// A model at work on a corpus: one iteration of it, and what can be read off its parameters.
import type { Corpus, Partition } from '../corpus/corpus.js';
import { recycle } from '../engine/exact-sum.js';
import { LexalignError } from '../errors.js';
import type { Decoded } from '../links/decoded.js';
import { sharedLinks } from '../links/gold-lines.js';
import { symmetrize } from '../links/symmetrize.js';
import { trainedTableOf } from '../table/layout.js';
import { liveEntries } from '../table/prune.js';
import type { TableShape } from '../table/shape.js';
import { alignBatch, projectModel } from './align-batch.js';
import { Context } from './context.js';
import type { GoldRuns } from './gold-scores.js';
import type { IndexedCorpus } from './indexed-corpus.js';
import { arraysOf, type Model, type ModelOptions } from './model.js';
import { addPriors, type Priors } from './priors.js';
import type { Decoding, Merging, Objectives, Parameters, Stage } from './stage.js';
import type { Table } from './table.js';
import { collectModel, type TrainedModel } from './trained-model.js';

/** Each table's pairs, by the table's name. */
export type Shapes = Record<string, TableShape>;

interface DecodeSettings {
  withScores?: boolean;
  onProgress?: () => void;
  merging?: Merging;
  /** The other lines are left empty. */
  runs?: GoldRuns;
}

/** With more of a table's pairs alive than this, dropping the dead ones is not worth a copy. */
const MOST_LIVE = 3 / 4;

export class ModelOnCorpus {
  private constructor(
    private readonly model: Model,
    /** With the defaults that depend on the corpus settled. */
    private readonly options: ModelOptions,
    readonly stages: readonly Stage[],
    private readonly context: Context,
    private readonly longPairs: ReadonlyMap<number, Partition>,
    private readonly priors: Priors,
    private readonly signal?: AbortSignal,
  ) {}

  static async open(
    model: Model,
    indexed: IndexedCorpus,
    { options: given, ...priors }: Priors & { options: ModelOptions },
    signal?: AbortSignal,
  ): Promise<ModelOnCorpus> {
    const { short, long } = await indexed.within(given.maxLength);
    if (short.corpus.pairs === 0) {
      throw new LexalignError(`every pair is longer than --max-length ${given.maxLength}`);
    }
    const options = { ...given, ...(await model.adapt?.(given, short)) };
    // Only an update gives a growing table the pairs of words that its base model lacks.
    const onlyDecodes = priors.base !== undefined && options.iterations === 0;
    const sampleSize = onlyDecodes ? undefined : model.sampleSize?.(options, short.corpus);
    const { base, learnFrom, knownLinks } = priors;
    const known = knownLinks && sharedLinks(knownLinks);
    const settings = { base, known, learnFrom, signal, sampleSize };
    const context = new Context(short, arraysOf(model), settings);
    const stages = await model.stages(options, context);
    // A trained model needs no warm-up.
    const needed = base ? stages.slice(learnFrom ? -2 : -1) : stages;
    return new ModelOnCorpus(model, options, needed, context, long, priors, signal);
  }

  /** What a stage trains on. */
  corpusOf({ sample = this.context.indexed }: Stage): Corpus {
    return sample.corpus;
  }

  /** Whether each update makes its tables anew. */
  get grows(): boolean {
    return this.context.sampleSize !== undefined;
  }

  get shapes(): Shapes {
    return Object.fromEntries(this.context.tables.map(({ name, shape }) => [name, shape]));
  }

  /** The first stage's starting point: from nothing, or from a copy of the base model. */
  async begin(): Promise<Parameters> {
    const [{ base }, [first]] = [this.priors, this.stages];
    if (!base) return first.begin({});
    const inherited = await projectModel(this.context, base);
    await first.guessUnseen?.(inherited);
    return first.begin(inherited);
  }

  /** Takes the pairs that the tables had come to in an earlier start of this run. */
  resume(shapes: Shapes): void {
    for (const table of this.context.tables) {
      const { length } = shapes[table.name].columns;
      if (!table.grows && length === table.shape.columns.length) continue;
      table.narrowTo(shapes[table.name]);
      this.context.indexed.forget(table.layout.view);
    }
  }

  /** The E-step alone. */
  async measure(stage: Stage, parameters: Parameters): Promise<Objectives> {
    const passes = stage.eStep(parameters);
    const totals = await Promise.all(passes.map((pass) => this.context.sum(pass, stage.sample)));
    const parts = totals.map((own, part) => stage.logLikelihoods(own, part));
    return Object.assign({}, ...parts) as Objectives;
  }

  /** One iteration of EM, in place. `onProgress` hears what share of the E-step is done. */
  async iterate(
    stage: Stage,
    parameters: Parameters,
    onProgress: (share: number) => void,
    beforeChange: () => Promise<void>,
  ): Promise<{ logLikelihoods: Objectives; largestChange: number }> {
    const { context } = this;
    const passes = stage.eStep(parameters);
    const logLikelihoods: Objectives = {};
    let done = 0;
    const onPartition = (): void =>
      onProgress(++done / (passes.length * this.corpusOf(stage).partitions.length));
    const changes = passes.map(async (pass, part) => {
      const totals = await context.sum(pass, stage.sample, onPartition);
      await beforeChange();
      Object.assign(logLikelihoods, stage.logLikelihoods(totals, part));
      const counts = [...totals.counts];
      for (const table of context.tables) {
        const k = pass.tables.findIndex(({ shape }) => shape === table.shape);
        if (k < 0) continue;
        if (table.grows) {
          const grown = await table.regrow(
            context.threads,
            totals.pairs[k],
            parameters[table.name],
          );
          [parameters[table.name], counts[k]] = [grown.arrays, grown.counts];
        }
        await addPriors(context.threads, this.model, this.priors, table, counts[k]);
      }
      const change = await stage.mStep(parameters, { ...totals, counts }, part);
      counts.forEach(recycle);
      return change;
    });
    return { largestChange: Math.max(...(await Promise.all(changes))), logLikelihoods };
  }

  /** Drops the dead pairs, and those under `--prune`, from the tables and from the `parameters`. */
  async prune(parameters: Parameters): Promise<void> {
    const [{ corpus, tables }, { prune }] = [this.context, this.options];
    if (prune === undefined ? !this.model.dropsDeadPairs?.(corpus) : prune === 0) return;
    await Promise.all(tables.map((table) => this.pruneTable(table, parameters, prune ?? 0)));
  }

  /** Yields the links of the partitions that have these numbers. */
  async *decode(
    stage: Stage,
    parameters: Parameters,
    numbers: readonly number[],
    decoding: Decoding,
    { withScores = false, onProgress, merging, runs }: DecodeSettings = {},
  ): AsyncGenerator<Decoded, void> {
    const { corpus, indexed } = this.context;
    const partitions = numbers.map((k): Partition => {
      const [partition, run] = [corpus.partitions[k], runs?.get(k)];
      return run ? { ...partition, only: { ...partition.only, runs: [run] } } : partition;
    });
    const pass = stage.decoder(parameters, decoding, withScores, merging);
    let next = 0;
    for await (const result of indexed.engine.map(partitions, pass, {
      signal: this.signal,
      onProgress,
    })) {
      const [decoded, long] = [result as Decoded, this.longPairs.get(numbers[next++])];
      yield long
        ? symmetrize(
            decoded,
            await this.decodeLong(stage, parameters, long, decoding, merging),
            'union',
          )
        : decoded;
    }
  }

  snapshot(parameters: Parameters): Promise<TrainedModel> {
    return collectModel(this.context, this.options, parameters);
  }

  private async pruneTable(table: Table, parameters: Parameters, least: number): Promise<void> {
    const { threads, indexed } = this.context;
    const [{ shape, kinds }, arrays] = [table, parameters[table.name]];
    const probabilities = this.model.probabilities?.(arrays) ?? {
      values: arrays.t as Float32Array,
    };
    const cutoff = least > 0 ? { ...probabilities, least } : undefined;
    const kept = await liveEntries(threads, shape, arrays, kinds, cutoff);
    if (kept.length >= (cutoff ? 1 : MOST_LIVE) * shape.columns.length) return;
    parameters[table.name] = await table.keepOnly(threads, kept, arrays);
    indexed.engine.onPruned?.(shape, table.shape, kept);
    indexed.forget(table.layout.view);
  }

  /** Pairs that were too long to train on are aligned as new text is. */
  private async decodeLong(
    stage: Stage,
    parameters: Parameters,
    long: Partition,
    decoding: Decoding,
    merging?: Merging,
  ): Promise<Decoded> {
    const [options, { context }] = [{ ...this.options, ...merging }, this];
    const tables = Object.fromEntries(
      context.tables.map(({ name, layout }) => [name, trainedTableOf(layout)]),
    );
    const settings = { stageName: stage.name, decoding };
    const trained = { options, parameters, tables, known: context.known };
    return (await alignBatch(this.model, trained, context.indexed.part(long), settings))[0];
  }
}
