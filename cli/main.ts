#!/usr/bin/env node
import { createRequire } from 'node:module';
import { basename } from 'node:path';
import { Command } from 'commander';
import { CLUSTER_COMMANDS } from './cluster-commands.js';
import type { Commands } from './command.js';
import { exitOnSignals, reportFailure } from './exit.js';
import { STUDY_COMMANDS } from './study-commands.js';

/** These also answer to their own names, through a symbolic link. */
const DROP_INS: Commands = {
  fast_align: () => import('./fast-align.js'),
  atools: () => import('./atools.js'),
};

const COMMANDS: Commands = {
  align: () => import('./align.js'),
  apply: () => import('./apply.js'),
  lexicon: () => import('./lexicon.js'),
  eval: () => import('./eval.js'),
  symmetrize: () => import('./symmetrize.js'),
  ...STUDY_COMMANDS,
  ...CLUSTER_COMMANDS,
  ...DROP_INS,
};

async function main(args: string[]): Promise<void> {
  const manifest = createRequire(import.meta.url)('#package') as {
    version: string;
    description: string;
  };
  const program = new Command('lexalign')
    .description(manifest.description)
    .version(manifest.version)
    .enablePositionalOptions()
    .configureOutput({ outputError: (text, write) => write(`lexalign: ${text}`) })
    .exitOverride();
  const names = Object.hasOwn(COMMANDS, args[0]) ? [args[0]] : Object.keys(COMMANDS);
  for (const name of names) (await COMMANDS[name]()).define(program.command(name));
  await program.parseAsync(args, { from: 'user' });
}

exitOnSignals();
// A failed write reaches its own callback; this keeps it from also being thrown.
process.stdout.on('error', () => undefined);
process.stderr.on('error', () => undefined);
const [, script, ...args] = process.argv;
const calledAs = basename(script);
main(Object.hasOwn(DROP_INS, calledAs) ? [calledAs, ...args] : args).catch(reportFailure);
