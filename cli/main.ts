#!/usr/bin/env node
import { exitOnSignals } from './exit.js';
import { run } from './program.js';

exitOnSignals();
const [, script, ...args] = process.argv;
// Threads and connections that a failure left behind must not hold the exit up.
void run(args, script).then((status) => status === undefined || process.exit(status));
