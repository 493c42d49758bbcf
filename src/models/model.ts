import type { Context } from '../em/context.js';
import type { Stage } from '../em/stage.js';
import type { Kernel } from '../kernels/kernel.js';
import type { CommonOptions } from './common-options.js';
import type { Option, OptionTable, OptionValue, ValuesOf } from './option.js';

/** A model's name and a checked value for each of its options. It is plain JSON. */
export type ModelOptions = CommonOptions & { readonly model: string } & Readonly<
    Record<string, OptionValue>
  >;

type Options = OptionTable & { [Name in keyof CommonOptions]: Option<CommonOptions[Name]> };

export interface Model<Table extends Options = Options> {
  readonly name: string;
  readonly summary: string;
  readonly options: Table;
  /** Every kernel that its stages use. */
  readonly kernels: readonly Kernel[];
  /** Why these settings cannot go together, if they cannot. */
  conflict?(options: ValuesOf<Table>): string | undefined;
  /** Its own options that cannot change the result under these settings. */
  idleOptions?(options: ValuesOf<Table>): string[];
  stages(options: ValuesOf<Table>, context: Context): Promise<Stage[]>;
}

export function defineModel<Table extends Options>(model: Model<Table>): Model<Table> {
  return model;
}
