// A chart as JSON. The page's script compiles apart, so this imports nothing of Node's.
import type * as Plot from '@observablehq/plot';

interface MarkOptions {
  line: Plot.LineOptions;
  dot: Plot.DotOptions;
  cell: Plot.CellOptions;
  text: Plot.TextOptions;
  ruleX: Plot.RuleXOptions;
}

export type Mark = {
  [Name in keyof MarkOptions]: { mark: Name; data: readonly unknown[]; options: MarkOptions[Name] };
}[keyof MarkOptions];

/** A chart fills its place. Its `width` is the least that it needs, and beyond that it scrolls. */
export type Chart = Omit<Plot.PlotOptions, 'marks'> & { marks: Mark[] };
