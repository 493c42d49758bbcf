// Aligns annotated text with its translation, and writes the annotated translation.
import { corpusName, pathsOf } from '../text/corpus/corpus-text.js';
import { tokenizingOf } from '../text/corpus/tokenize.js';
import type { TrainedModel } from '../training/trained-model.js';
import { UsageError } from '../errors.js';
import { withOutput, type Output } from '../runtime/files/output.js';
import { refuseOverwrite } from '../runtime/files/overwrite.js';
import type { PhaseListener } from '../runtime/files/progress.js';
import { optionsFor } from '../models/registry.js';
import { decodingOf } from '../tools/project/decoding.js';
import { projectorFor, type ProjectorRequest } from '../tools/project/projectors.js';
import { at, checkOptions, turned } from '../tools/project/sentence.js';
import { tokenizingForTags } from '../tools/project/tags.js';
import { alignStream } from '../aligner/align-stream.js';
import { alignmentsOf } from '../aligner/alignments.js';
import { formatFor } from '../aligner/link-text.js';
import { readModel } from '../aligner/model-file.js';
import { spanAt } from '../text/corpus/layout/separator.js';

/** The flags of `lexalign project`. */
export interface ProjectRequest extends Omit<ProjectorRequest, 'kind' | 'text'> {
  input?: string;
  source?: string;
  target?: string;
  conll?: string;
  json?: string;
  tags?: boolean;
  output: string;
  threshold?: string | number;
  onPhase?: PhaseListener;
}

export async function projectFiles(
  model: string | TrainedModel,
  flags: ProjectRequest,
): Promise<void> {
  const request = { ...flags, ...inputOf(flags) };
  checkOptions(request);
  refuseOverwrite(
    [...(typeof model === 'string' ? [model] : []), ...pathsOf(request.text)],
    [request.output],
  );
  await withOutput(request.output, async (output) =>
    projectInto(output, typeof model === 'string' ? await readModel(model) : model, request),
  );
}

function inputOf(flags: ProjectRequest): Pick<ProjectorRequest, 'kind' | 'text'> {
  const { input, source, target, conll, json, tags, columns } = flags;
  const kind = conll ? 'conll' : json ? 'json' : tags ? 'tags' : 'spans';
  const own = conll ?? json;
  if (own && target) {
    const sides = turned([own, target], flags);
    return { kind, text: { source: sides[0], target: sides[1] } };
  }
  if (json && columns?.includes(',')) return { kind, text: { input: json } };
  if (input && !source && !target) return { kind, text: { input } };
  if (tags && !input && source && target) return { kind, text: { source, target } };
  const ways = {
    conll: '--conll needs the translation, with -t FILE',
    json: '--json needs the translation, with -t FILE or as a field that --columns A,B names',
    tags: '--tags needs -i FILE, or -s FILE and -t FILE',
    spans: 'give -i FILE alone, or one of --conll, --json and --tags',
  };
  throw new UsageError(ways[kind]);
}

async function projectInto(
  output: Output,
  model: TrainedModel,
  request: ProjectRequest & ProjectorRequest,
): Promise<void> {
  const { kind, text, onWarning } = request;
  const given = tokenizingOf(request, model);
  const tokenizing = kind === 'tags' ? tokenizingForTags(given) : given;
  const projector = await projectorFor(request, tokenizing);
  const { scores, ...decoding } = decodingOf(model, request.threshold);
  const name = corpusName(text);
  // The aligner's warnings call pairs in memory "the pairs", and speak of empty lines of links. Neither holds here.
  const reworded = (warning: string): string =>
    warning
      .replace(corpusName({ pairs: [] }), name)
      .replace('; each gives an empty output line', '');
  const format = formatFor({ idColumn: request.idColumn }, tokenizing);
  let number = 0;
  await alignStream(
    { ...model, options: optionsFor(decoding, model.options, onWarning) },
    projector.pairs ? { pairs: projector.pairs } : text,
    {
      ...request,
      linksOver: undefined,
      ...tokenizing,
      ...projector.reading,
      scores,
      withRaw: true,
      needsPairs: !projector.pairs,
      onWarning: (message) => onWarning?.(reworded(message)),
    },
    async ({ batch, ...aligned }) => {
      const answers = alignmentsOf(aligned, format).map((alignment, k) => {
        const { columns = [], layouts = [] } = batch ?? {};
        const lines = columns.map((column) => spanAt(column, k));
        return at(`${name}, ${projector.unit} ${++number}`, () =>
          projector.answer(alignment, { lines, layouts }, number - 1),
        );
      });
      await output.write(answers.join(''));
    },
  );
  await output.write(projector.end?.() ?? '');
}
