// Aligns new text with a trained model. Each batch of lines is a small corpus of its own, with the
// model projected onto it, so memory does not grow with the text.
import type { Decoded } from '../links/decoded.js';
import type { KnownLinks } from '../links/gold-lines.js';
import { projectTable } from '../table/project.js';
import type { TableArrays } from '../table/table-arrays.js';
import { checkTables, Context } from './context.js';
import type { IndexedCorpus } from './indexed-corpus.js';
import { arraysOf, type Model } from './model.js';
import type { Decoding, Parameters } from './stage.js';
import type { TrainedModel } from './trained-model.js';

/** What decoding needs of a model. */
export type Decodable = Pick<TrainedModel, 'options' | 'parameters' | 'tables' | 'icu'> & {
  /** Replaces the model's own values for what it never saw. */
  readonly arrays?: TableArrays;
  /** Links that hold in the text at hand. */
  readonly known?: KnownLinks;
};

export interface BatchSettings {
  scores?: boolean;
  /** By default the last stage decodes, in the direction of the model's options. */
  stageName?: string;
  decoding?: Decoding;
}

/** Returns the links of each partition. */
export async function alignBatch(
  model: Model,
  trained: Decodable,
  indexed: IndexedCorpus,
  { scores = false, stageName, decoding = trained.options.direction }: BatchSettings,
): Promise<Decoded[]> {
  const context = new Context(indexed, trained.arrays ?? arraysOf(model), { known: trained.known });
  const stages = await model.stages(trained.options, context);
  const stage = stages.findLast(({ name }) => name === stageName) ?? stages[stages.length - 1];
  const parameters = await projectModel(context, trained);
  await stage.guessUnseen?.(parameters);
  const pass = stage.decoder(parameters, decoding, scores);
  const aligned: Decoded[] = [];
  for await (const decoded of indexed.engine.map(indexed.corpus.partitions, pass)) {
    aligned.push(decoded as Decoded);
  }
  return aligned;
}

/** A trained model's parameters, for the words and pairs of the context's tables. */
export async function projectModel(
  { tables, threads }: Context,
  trained: Pick<TrainedModel, 'parameters' | 'tables'>,
): Promise<Parameters> {
  checkTables(
    trained,
    tables.map(({ layout }) => layout.view),
  );
  const parameters = { ...trained.parameters };
  for (const { name, kinds, layout } of tables) {
    parameters[name] = await projectTable(
      threads,
      trained.tables[name],
      parameters[name],
      kinds,
      layout,
    );
  }
  return parameters;
}
