// A model at work on a corpus: its stages, and what can be read off its parameters.
import type { Partition } from '../corpus/corpus.js';
import { LexalignError } from '../errors.js';
import type { Links } from '../links/links.js';
import { symmetrize } from '../links/symmetrize.js';
import { arraysOf, type ModelOptions, type TableArrays } from './model.js';
import { modelNamed } from '../models/registry.js';
import { alignBatch } from './align-batch.js';
import { projectModel } from '../table/project.js';
import { collectModel, tablesOf, type TrainedModel } from './trained-model.js';
import { Context, type ContextSettings } from './context.js';
import type { IndexedCorpus } from './indexed-corpus.js';
import type { Decoding, Parameters, Stage } from './stage.js';

export class Run {
  private constructor(
    /** With the defaults that depend on the corpus settled. */
    readonly options: ModelOptions,
    readonly stages: readonly Stage[],
    private readonly context: Context,
    private readonly indexed: IndexedCorpus,
    private readonly longPairs: ReadonlyMap<number, Partition>,
    private readonly base?: TrainedModel,
  ) {}

  static async open(
    indexed: IndexedCorpus,
    given: ModelOptions,
    settings: ContextSettings,
  ): Promise<Run> {
    const { short, long } = indexed.within(given.maxLength);
    if (short.corpus.pairs === 0) {
      throw new LexalignError(`every pair is longer than --max-length ${given.maxLength}`);
    }
    const model = modelNamed(given.model);
    const options = { ...given, ...model.adapt?.(given, short.corpus) };
    const context = new Context(short, settings);
    const stages = await model.stages(options, context);
    // A trained model needs no warm-up.
    const needed = settings.base ? stages.slice(-1) : stages;
    return new Run(options, needed, context, indexed, long, settings.base);
  }

  /** The first stage's starting point: from nothing, or from a copy of the base model. */
  async begin(): Promise<Parameters> {
    const { context, base } = this;
    const [first] = this.stages;
    if (!base) return first.begin({});
    const inherited = await projectModel(context, base, this.arrays, await context.layouts());
    await first.guessUnseen?.(inherited);
    return first.begin(inherited);
  }

  /** Pairs that were too long to train on are aligned as new text is. */
  async decode(
    stage: number,
    parameters: Parameters,
    k: number,
    decoding: Decoding,
  ): Promise<Links> {
    const links = await this.stages[stage].decode(parameters, k, decoding);
    const partition = this.longPairs.get(k);
    if (!partition) return links;
    const model = {
      options: this.options,
      parameters,
      tables: tablesOf(await this.context.layouts()),
    };
    const stageFromEnd = stage - this.stages.length;
    const [long] = await alignBatch(model, this.indexed.part(partition), {
      stageFromEnd,
      decoding,
    });
    return symmetrize(links, long.links, 'union');
  }

  async model(parameters: Parameters): Promise<TrainedModel> {
    const { options, arrays, context, base } = this;
    return collectModel(
      { options, parameters, arrays },
      context.corpus,
      await context.layouts(),
      base,
    );
  }

  private get arrays(): TableArrays {
    return arraysOf(modelNamed(this.options.model));
  }
}
