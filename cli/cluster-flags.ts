// Flags that the cluster's commands share. This file loads none of the cluster's packages.
import { Option, type Command } from 'commander';
import { isRunName, MOST_PRIORITY } from '../proto/jobs.js';
import { UsageError } from '../src/errors.js';
import { NOT_NEGATIVE, numberOption, parseOption } from '../src/runtime/options/option.js';
import { wholeNumber } from './flags.js';

export const DEFAULT_COORDINATOR = '127.0.0.1:7470';
export const DEFAULT_CHECKPOINT_SECONDS = 60;

export interface AccessFlags {
  tokenFile?: string;
  tls?: boolean;
  tlsCa?: string;
  tlsCert?: string;
  tlsKey?: string;
}

export interface ClientFlags extends AccessFlags {
  cluster: string;
  priority?: number;
  name?: string;
  input?: string[];
  source?: string[];
  target?: string[];
}

/** A parser for a flag that takes a number, 0 or more. */
export function amount(name: string): (text: string) => number {
  return (text) => parseOption(name, numberOption('', NOT_NEGATIVE, 0), text);
}

export function checkpointEveryOption(): Option {
  const help = `the least time between checkpoints (default: ${DEFAULT_CHECKPOINT_SECONDS})`;
  return new Option('--checkpoint-every <seconds>', help).argParser(amount('checkpointEvery'));
}

export function priorityOption(): Option {
  const help = `on a cluster, higher goes first; from -${MOST_PRIORITY} to ${MOST_PRIORITY} (default: 0)`;
  const parse = wholeNumber('priority', -MOST_PRIORITY, MOST_PRIORITY);
  return new Option('--priority <n>', help).argParser(parse);
}

export function nameOption(): Option {
  return new Option('--name <name>', 'what status, the dashboard and fetch call the run').argParser(
    (name) => {
      if (isRunName(name)) return name;
      throw new UsageError('--name must be 1 to 100 characters that can be printed');
    },
  );
}

export function addAccessFlags(command: Command, role: 'client' | 'server'): void {
  command
    .option('--token-file <file>', "a file with the cluster's token (default: $LEXALIGN_TOKEN)")
    .option('--tls-ca <file>', 'use TLS, and trust the certificates that this one signed');
  if (role === 'client') {
    command.option('--tls', 'use TLS, and trust the usual authorities');
    return;
  }
  command
    .option('--tls-cert <file>', 'use TLS, and show this certificate')
    .option('--tls-key <file>', "the certificate's private key");
}

/** For a command that only talks to a coordinator. */
export function addClientFlags(command: Command): void {
  command.option('--cluster <host:port>', 'the coordinator', DEFAULT_COORDINATOR);
  addAccessFlags(command, 'client');
}
