import { createRequire } from 'node:module';
import { basename } from 'node:path';
import { Command } from 'commander';
import { withOutput } from '../src/runtime/files/output.js';
import { STDERR, writeStandard } from '../src/runtime/files/standard-streams.js';
import { reportFailure } from './exit.js';
import { arrangeHelp, shortenHelp } from './help.js';

/** Each command's module by name. Only the one that runs is loaded: start-up time counts. */
type Commands = Record<string, () => Promise<{ define: (command: Command) => void }>>;

/** These also answer to their own names, through a symbolic link. */
const DROP_INS: Commands = {
  fast_align: () => import('./fast-align.js'),
  atools: () => import('./atools.js'),
};

const GROUPS: Record<string, Commands> = {
  'Aligning:': {
    pair: () => import('./pair.js'),
    align: () => import('./align.js'),
    apply: () => import('./apply.js'),
    filter: () => import('./filter.js'),
    project: () => import('./project.js'),
    lexicon: () => import('./lexicon.js'),
    phrases: () => import('./phrases.js'),
    symmetrize: () => import('./symmetrize.js'),
  },
  'Measuring:': {
    eval: () => import('./eval.js'),
    view: () => import('./view.js'),
    sweep: () => import('./sweep.js'),
    optima: () => import('./optima.js'),
  },
  'On a cluster:': {
    cluster: () => import('./cluster.js'),
    coordinator: () => import('./coordinator.js'),
    worker: () => import('./worker.js'),
    status: () => import('./status.js'),
    fetch: () => import('./fetch.js'),
    cancel: () => import('./cancel.js'),
    retry: () => import('./retry.js'),
    health: () => import('./health.js'),
  },
  'Other:': DROP_INS,
};

const FIRST_STEPS = `
Start with a file of tokenised "source ||| target" lines:
  lexalign align -i corpus.txt -o links.txt`;

/** If `wanted` names a command, the program has only that one. `writeOut` takes help and the version. */
export async function createProgram(
  wanted = '',
  writeOut: (text: string) => void = () => undefined,
): Promise<Command> {
  const manifest = createRequire(import.meta.url)('#package') as {
    version: string;
    description: string;
  };
  const program = new Command('lexalign')
    .description(manifest.description)
    .version(manifest.version)
    .enablePositionalOptions()
    .configureHelp({ subcommandTerm: (command) => command.name(), minWidthToWrap: 30 })
    .configureOutput({
      writeOut,
      writeErr: (text) => writeStandard(STDERR, text),
      outputError: (text, write) => write(`lexalign: ${text}`),
    })
    .addHelpText('after', FIRST_STEPS)
    .exitOverride();
  const all = Object.entries(GROUPS).flatMap(([group, commands]) =>
    Object.entries(commands).map(([name, load]) => ({ group, name, load })),
  );
  const named = all.filter(({ name }) => name === wanted);
  for (const { group, name, load } of named.length > 0 ? named : all) {
    const command = program.command(name).helpGroup(group);
    (await load()).define(command);
    arrangeHelp(command);
  }
  return program
    .commandsGroup('Other:')
    .helpCommand('help [command]', "list all of a command's flags");
}

/** Runs a command line. If it is cut short, this reports why and resolves to the exit status. */
export async function run(args: string[], script = 'lexalign'): Promise<number | undefined> {
  const calledAs = basename(script);
  const words = Object.hasOwn(DROP_INS, calledAs) ? [calledAs, ...args] : args;
  try {
    let help = '';
    const program = await createProgram(words[0], (text) => (help += text));
    if (words.includes('--help') || words.includes('-h')) program.commands.forEach(shortenHelp);
    await program.parseAsync(words, { from: 'user' }).finally(async () => {
      if (help) await withOutput('-', (output) => output.write(help));
    });
    return undefined;
  } catch (error) {
    return reportFailure(error);
  }
}
